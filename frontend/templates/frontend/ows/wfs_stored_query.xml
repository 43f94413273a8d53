<?xml version="1.0" encoding="UTF-8"?>
<wfs:DescribeStoredQueriesResponse xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:jrisq="{{ namespace }}">
  <wfs:StoredQueryDescription id="{{ id }}">
    <wfs:Title>Get feature by identifier</wfs:Title>
    <wfs:Abstract>The one feature with this gml:id, such as municipalities.17204</wfs:Abstract>
    <wfs:Parameter name="ID" type="xsd:string"/>
    <wfs:QueryExpressionText isPrivate="true" language="urn:ogc:def:queryLanguage:OGC-WFS::WFSQueryExpression"
      returnFeatureTypes="{% for name in types %}jrisq:{{ name }}{% if not forloop.last %} {% endif %}{% endfor %}"/>
  </wfs:StoredQueryDescription>
</wfs:DescribeStoredQueriesResponse>
