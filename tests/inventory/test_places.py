import pytest
from django.utils import translation

from hazard.inventory.places import areas_by_code, find_areas


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("輪島", ["17204"]), ("石川県 輪島市", ["17204"]), ("ＷＡＪＩＭＡ", ["17204"]), ("wajim", ["17204"]),
        ("17204", ["17204"]), ("172049", ["17204"]), ("8", ["08"]), ("08", ["08"]), ("1100", ["01100"]),
        ("928-0001", ["17204"]), ("〒９２８ー０００１", ["17204"]), ("9280001", ["17204"]),
        ("498-0000", ["23235", "24303"]),  # it spans two prefectures
        ("920-8580", ["17201"]),  # Ishikawa's prefectural office has its own
        ("札幌市中央区", ["01100"]), ("01101", ["01100"]), ("宮城野区", ["04100"]),
        ("府中市", ["13206", "34208"]), ("広島県府中町", ["34302"]), ("Kōchi", ["39", "39201"]),
        ("Kumamoto Prefecture", ["43"]), ("Kumamoto City", ["43100"]), ("Nara", ["29", "29201"]),
        ("那珂川町", ["09411", "40231"]), ("福岡県筑紫郡那珂川町", ["40231"]), ("上益城郡益城町", ["43443"]),
        ("茅ケ崎市", ["14207"]), ("大和郡山市", ["29203"]), ("石川県輪島市河井町1-1", ["17204"]),
        ("全国", [""]), ("japan", [""]), ("", []), (" - ", []), ("40305", []), ("0000000", []),
        ("Atlantis", []), ("大和郡山市小泉町", ["29203"]), ("熊本県上益城郡益城町宮園", ["43443"]),
        ("岡山県都窪郡早島町", ["33423"]),
    ],
)  # fmt: skip
def test_what_people_type(db, text, codes):
    assert [area.code for area in find_areas(text)] == codes


@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_name_that_the_site_writes_is_found_again(db, language):
    with translation.override(language):
        lost = [
            code
            for code, a in areas_by_code().items()
            if code not in [f.code for f in find_areas(a.full_name)]
        ]
    assert lost == []
