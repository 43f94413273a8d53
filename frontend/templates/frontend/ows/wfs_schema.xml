<?xml version="1.0" encoding="UTF-8"?>
<xsd:schema targetNamespace="{{ namespace }}" elementFormDefault="qualified" xmlns:jrisq="{{ namespace }}"
  xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml/3.2">
  <xsd:import namespace="http://www.opengis.net/gml/3.2" schemaLocation="http://schemas.opengis.net/gml/3.2.1/gml.xsd"/>{% for type in types %}
  <xsd:complexType name="{{ type.name }}Type">
    <xsd:complexContent>
      <xsd:extension base="gml:AbstractFeatureType">
        <xsd:sequence>
          <xsd:element name="geometry" type="gml:{{ type.geometry }}PropertyType" minOccurs="0"/>{% for name, kind in type.fields %}
          <xsd:element name="{{ name }}" type="xsd:{{ kind }}" minOccurs="0" nillable="true"/>{% endfor %}
        </xsd:sequence>
      </xsd:extension>
    </xsd:complexContent>
  </xsd:complexType>
  <xsd:element name="{{ type.name }}" type="jrisq:{{ type.name }}Type" substitutionGroup="gml:AbstractFeature"/>{% endfor %}
</xsd:schema>
