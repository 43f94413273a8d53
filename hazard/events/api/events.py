from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from hazard.science import scale

from ..models import Event, Kind


class EventSerializer(serializers.ModelSerializer):
    lat = serializers.FloatField(source="epicentre.y", allow_null=True)
    lon = serializers.FloatField(source="epicentre.x", allow_null=True)
    latest_report = serializers.IntegerField(source="latest_report.number", allow_null=True)
    max_intensity = serializers.FloatField(source="latest_report.summary.max_intensity", allow_null=True)
    stations_used = serializers.IntegerField(source="latest_report.summary.stations.used", allow_null=True)

    class Meta:
        model = Event
        fields = [
            "id", "kind", "status", "merged_into", "origin_time", "place", "place_en", "lat", "lon",
            "depth_km", "magnitude", "max_intensity", "stations_used", "latest_report", "opened_at",
            "revised_at",
        ]  # fmt: skip


class EventFilter(serializers.Serializer):
    kind = serializers.ChoiceField(Kind.values, required=False)
    status = serializers.ChoiceField(Event.Status.values, required=False, help_text="Default: all but merged")
    since = serializers.DateTimeField(required=False, help_text="Origin time; JST where it has no offset")
    until = serializers.DateTimeField(required=False)
    min_intensity = serializers.ChoiceField(scale.CLASSES[1:], required=False, help_text="A class; + is %2B")

    _LOOKUPS = {
        "kind": "kind",
        "status": "status",
        "since": "origin_time__gte",
        "until": "origin_time__lte",
        "min_intensity": "latest_report__summary__max_intensity__gte",
    }

    def apply(self, events: QuerySet) -> QuerySet:
        self.is_valid(raise_exception=True)
        chosen: dict[str, Any] = {name: value for name, value in self.validated_data.items() if value}
        if "min_intensity" in chosen:
            chosen["min_intensity"] = scale.LOWER_LIMITS[chosen["min_intensity"]]
        if "status" not in chosen:
            events = events.exclude(status=Event.Status.MERGED)
        return events.filter(**{self._LOOKUPS[name]: value for name, value in chosen.items()})


@extend_schema_view(get=extend_schema(parameters=[EventFilter]))
class EventList(generics.ListAPIView):
    """Events, the most recently opened first."""

    serializer_class = EventSerializer

    def get_queryset(self) -> QuerySet:
        return EventFilter(data=self.request.query_params).apply(Event.objects.with_headlines())


class EventDetail(generics.RetrieveAPIView):
    serializer_class = EventSerializer
    queryset = Event.objects.with_headlines()
    lookup_url_kwarg = "id"
