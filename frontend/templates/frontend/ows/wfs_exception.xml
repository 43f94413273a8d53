<?xml version="1.0" encoding="UTF-8"?>
<ows:ExceptionReport version="2.0.0" xml:lang="en" xmlns:ows="http://www.opengis.net/ows/1.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.opengis.net/ows/1.1 http://schemas.opengis.net/ows/1.1.0/owsExceptionReport.xsd">
  <ows:Exception exceptionCode="{{ error.code }}"{% if error.locator %} locator="{{ error.locator }}"{% endif %}>
    <ows:ExceptionText>{{ error }}</ows:ExceptionText>
  </ows:Exception>
</ows:ExceptionReport>
