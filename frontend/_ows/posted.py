"""A WFS request that was posted, as the parameters that ask the same."""

from urllib.parse import parse_qsl
from xml.etree.ElementTree import Element, tostring

from django.http import HttpRequest

from hazard.formats.values import shown

from .elements import MOST_BYTES, name_of, named, parse, text_of
from .parameters import OwsError

_LISTS = {"TypeName": "TYPENAMES", "Version": "ACCEPTVERSIONS", "StoredQueryId": "STOREDQUERY_ID"}


def posted_parameters(request: HttpRequest) -> list[tuple[str, str]]:
    body = request.read(MOST_BYTES + 1)
    is_form = request.content_type == "application/x-www-form-urlencoded" and not body.lstrip().startswith(
        b"<"
    )
    if is_form and len(body) <= MOST_BYTES:
        return parse_qsl(body.decode(errors="replace"))
    root = parse(body, "The request")
    pairs = [("SERVICE", "WFS"), *root.attrib.items(), ("REQUEST", name_of(root))]
    if name_of(root) not in ("GetFeature", "GetPropertyValue"):
        return pairs + [(key, ",".join(map(text_of, named(root, name)))) for name, key in _LISTS.items()]
    if len(root) != 1 or name_of(root[0]) not in ("Query", "StoredQuery"):
        raise OwsError("A request must hold exactly one Query or StoredQuery.", "Query", "OptionNotSupported")
    (query,) = root
    if name_of(query) == "StoredQuery":
        arguments = [(each.get("name", ""), text_of(each)) for each in query]
        return [*pairs, ("STOREDQUERY_ID", query.get("id", "")), *arguments]
    return [*pairs, *query.attrib.items(), *_clauses(query)]


def _clauses(query: Element) -> list[tuple[str, str]]:
    pairs, properties = [], []
    for clause in query:
        if name_of(clause) == "PropertyName":
            properties.append(text_of(clause))
        elif name_of(clause) == "Filter":
            pairs.append(("FILTER", tostring(clause, "unicode")))
        elif name_of(clause) == "SortBy":
            pairs.append(("SORTBY", ",".join(" ".join(map(text_of, key)) for key in clause)))
        else:
            raise OwsError(f"A Query cannot hold {shown(name_of(clause))}.", "Query", "OptionNotSupported")
    return [*pairs, ("PROPERTYNAME", ",".join(properties))]
