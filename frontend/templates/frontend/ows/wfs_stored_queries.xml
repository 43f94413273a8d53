<?xml version="1.0" encoding="UTF-8"?>
<wfs:ListStoredQueriesResponse xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:jrisq="{{ namespace }}">
  <wfs:StoredQuery id="{{ id }}">
    <wfs:Title>Get feature by identifier</wfs:Title>{% for name in types %}
    <wfs:ReturnFeatureType>jrisq:{{ name }}</wfs:ReturnFeatureType>{% endfor %}
  </wfs:StoredQuery>
</wfs:ListStoredQueriesResponse>
