<EX_GeographicBoundingBox>
  <westBoundLongitude>{{ japan.0.0 }}</westBoundLongitude><eastBoundLongitude>{{ japan.1.0 }}</eastBoundLongitude>
  <southBoundLatitude>{{ japan.0.1 }}</southBoundLatitude><northBoundLatitude>{{ japan.1.1 }}</northBoundLatitude>
</EX_GeographicBoundingBox>
{% for crs, min_x, min_y, max_x, max_y in boxes %}<BoundingBox CRS="{{ crs }}" minx="{{ min_x }}" miny="{{ min_y }}" maxx="{{ max_x }}" maxy="{{ max_y }}"/>{% endfor %}
