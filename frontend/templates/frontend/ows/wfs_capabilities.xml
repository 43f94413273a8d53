<?xml version="1.0" encoding="UTF-8"?>{% load l10n %}{% localize off %}
<wfs:WFS_Capabilities version="2.0.0" xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:ows="http://www.opengis.net/ows/1.1"
  xmlns:fes="http://www.opengis.net/fes/2.0" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:jrisq="{{ namespace }}"
  xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.opengis.net/wfs/2.0 http://schemas.opengis.net/wfs/2.0/wfs.xsd">
  <ows:ServiceIdentification>
    <ows:Title>{{ ows.title }}</ows:Title>
    <ows:Abstract>{{ ows.notes }} {{ ows.subject.credit }}</ows:Abstract>
    <ows:ServiceType>WFS</ows:ServiceType>
    <ows:ServiceTypeVersion>2.0.0</ows:ServiceTypeVersion>
  </ows:ServiceIdentification>
  <ows:ServiceProvider>
    <ows:ProviderName>jrisq</ows:ProviderName>
    <ows:ProviderSite xlink:href="{{ ows.site }}/"/>
    <ows:ServiceContact/>
  </ows:ServiceProvider>
  <ows:OperationsMetadata>{% for name in operations %}
    <ows:Operation name="{{ name }}">
      <ows:DCP><ows:HTTP><ows:Get xlink:href="{{ ows.endpoint }}"/><ows:Post xlink:href="{{ ows.address }}"/></ows:HTTP></ows:DCP>
      {% if name == "GetCapabilities" %}<ows:Parameter name="AcceptVersions"><ows:AllowedValues><ows:Value>2.0.0</ows:Value></ows:AllowedValues></ows:Parameter>
      {% elif name == "GetFeature" %}<ows:Parameter name="outputFormat"><ows:AllowedValues>{% for format in formats %}<ows:Value>{{ format }}</ows:Value>{% endfor %}</ows:AllowedValues></ows:Parameter>
      <ows:Parameter name="resultType"><ows:AllowedValues><ows:Value>results</ows:Value><ows:Value>hits</ows:Value></ows:AllowedValues></ows:Parameter>
      <ows:Constraint name="CountDefault"><ows:NoValues/><ows:DefaultValue>{{ most_features }}</ows:DefaultValue></ows:Constraint>{% endif %}
    </ows:Operation>{% endfor %}
    {% for name, holds in service_conformance.items %}<ows:Constraint name="{{ name }}"><ows:NoValues/><ows:DefaultValue>{{ holds|upper }}</ows:DefaultValue></ows:Constraint>
    {% endfor %}<ows:Constraint name="CountDefault"><ows:NoValues/><ows:DefaultValue>{{ most_features }}</ows:DefaultValue></ows:Constraint>
    <ows:Constraint name="QueryExpressions"><ows:AllowedValues><ows:Value>wfs:Query</ows:Value><ows:Value>wfs:StoredQuery</ows:Value></ows:AllowedValues></ows:Constraint>
  </ows:OperationsMetadata>
  <wfs:FeatureTypeList>{% for type in types %}
    <wfs:FeatureType>
      <wfs:Name>jrisq:{{ type.name }}</wfs:Name>
      <wfs:Title>{{ type.title }}</wfs:Title>
      <wfs:Abstract>{{ type.notes }}</wfs:Abstract>
      {% for crs in systems %}{% if forloop.first %}<wfs:DefaultCRS>{{ crs.urn }}</wfs:DefaultCRS>{% else %}<wfs:OtherCRS>{{ crs.urn }}</wfs:OtherCRS>{% endif %}{% endfor %}
      <ows:WGS84BoundingBox><ows:LowerCorner>{{ japan.0.0 }} {{ japan.0.1 }}</ows:LowerCorner><ows:UpperCorner>{{ japan.1.0 }} {{ japan.1.1 }}</ows:UpperCorner></ows:WGS84BoundingBox>
    </wfs:FeatureType>{% endfor %}
  </wfs:FeatureTypeList>
  <fes:Filter_Capabilities>
    <fes:Conformance>{% for name, holds in filter_conformance.items %}
      <fes:Constraint name="{{ name }}"><ows:NoValues/><ows:DefaultValue>{{ holds|upper }}</ows:DefaultValue></fes:Constraint>{% endfor %}
    </fes:Conformance>
    <fes:Id_Capabilities><fes:ResourceIdentifier name="fes:ResourceId"/></fes:Id_Capabilities>
    <fes:Scalar_Capabilities>
      <fes:LogicalOperators/>
      <fes:ComparisonOperators>{% for name in comparisons %}<fes:ComparisonOperator name="{{ name }}"/>{% endfor %}</fes:ComparisonOperators>
    </fes:Scalar_Capabilities>
    <fes:Spatial_Capabilities>
      <fes:GeometryOperands>{% for name in operands %}<fes:GeometryOperand name="gml:{{ name }}"/>{% endfor %}</fes:GeometryOperands>
      <fes:SpatialOperators>{% for name in spatial %}<fes:SpatialOperator name="{{ name }}"/>{% endfor %}</fes:SpatialOperators>
    </fes:Spatial_Capabilities>
  </fes:Filter_Capabilities>
</wfs:WFS_Capabilities>{% endlocalize %}
