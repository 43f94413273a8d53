<?xml version="1.0" encoding="UTF-8"?>{% load l10n %}{% localize off %}
<WMS_Capabilities version="1.3.0" xmlns="http://www.opengis.net/wms" xmlns:sld="http://www.opengis.net/sld"
  xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.opengis.net/wms http://schemas.opengis.net/wms/1.3.0/capabilities_1_3_0.xsd http://www.opengis.net/sld http://schemas.opengis.net/sld/1.1.0/sld_capabilities.xsd">
  <Service>
    <Name>WMS</Name>
    <Title>{{ ows.title }}</Title>
    <Abstract>{{ ows.notes }}</Abstract>
    <OnlineResource xlink:type="simple" xlink:href="{{ ows.site }}/"/>
    <LayerLimit>{{ most_layers }}</LayerLimit>
    <MaxWidth>{{ most_pixels }}</MaxWidth>
    <MaxHeight>{{ most_pixels }}</MaxHeight>
  </Service>
  <Capability>
    <Request>{% for name, formats in operations.items %}
      <{{ name }}>
        {% for format in formats %}<Format>{{ format }}</Format>{% endfor %}
        <DCPType><HTTP><Get><OnlineResource xlink:type="simple" xlink:href="{{ ows.endpoint }}"/></Get></HTTP></DCPType>
      </{{ name }}>{% endfor %}
    </Request>
    <Exception><Format>XML</Format></Exception>
    <Layer>
      <Title>{{ ows.title }}</Title>
      <Abstract>{{ ows.notes }}</Abstract>
      {% for box in boxes %}<CRS>{{ box.0 }}</CRS>{% endfor %}
      {% include "frontend/ows/wms_extent.xml" %}
      {% if ows.subject %}<Attribution><Title>{{ ows.subject.credit }}</Title></Attribution>{% endif %}
      {% for title, layers in groups %}<Layer>
        <Title>{{ title }}</Title>
        {% for layer in layers %}<Layer queryable="1">
          <Name>{{ layer.name }}</Name>
          <Title>{{ layer.title }}</Title>
          <Abstract>{{ layer.notes }}</Abstract>
          {% include "frontend/ows/wms_extent.xml" %}
          {% for name, title, legend in layer.styles %}<Style>
            <Name>{{ name }}</Name>
            <Title>{{ title }}</Title>
            <LegendURL><Format>image/png</Format><OnlineResource xlink:type="simple" xlink:href="{{ legend }}"/></LegendURL>
          </Style>{% endfor %}
        </Layer>{% endfor %}
      </Layer>{% endfor %}
    </Layer>
  </Capability>
</WMS_Capabilities>{% endlocalize %}
