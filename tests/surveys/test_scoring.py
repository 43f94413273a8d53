import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazard.science import scale
from hazard.science.felt import Cue, score

from .conftest import FAINT, FIVE_UPPER, FOUR, RUIN


# Class midpoints: 0, 1, 2, 3, 4, 4.75, 5.25, 5.75, 6.25, 6.6. The comments list the cues' ends in order.
@pytest.mark.parametrize(
    ("answers", "intensity", "classes"),
    [
        ({"felt_indoors": "not_felt"}, 0, ("0", "0")),
        (FAINT, 1.5, ("1", "2")),  # 1 | 2
        ({"felt_indoors": "clear", "lamps": "slight", "shelves": "rattled"}, 3, ("3", "3")),  # 2 2 3 | 3 3 4
        (FOUR, 4, ("4", "4")),  # 4 4 | 4 4.75
        ({"felt_indoors": "frightening"}, 4.75, ("5-", "7")),  # 4.75 | open
        (FIVE_UPPER, 5.25, ("5+", "5+")),  # 4.75 5.25 | 5.25 open
        (RUIN, 6.42, ("6+", "7")),  # 4.75 5.75 6.25 | 6.6 open open
        (RUIN | {"furniture": "thrown"}, 6.6, ("7", "7")),
        # One wild answer widens the range, and hardly moves the value: 2 2 3 3 | 3 4 6.6 6.6
        (
            {"felt_indoors": "clear", "lamps": "slight", "shelves": "rattled", "furniture": "thrown"},
            3,
            ("3", "7"),
        ),
        # Three ticks are one cue: 4 4 4 | 4.75 5.75 open
        (FOUR | {"damage_indoors": ["cracks", "doors_jammed", "roof_tiles_fell"]}, 4.38, ("4", "6-")),
    ],
)
def test_answers_score_as_by_hand(crowd, answers, intensity, classes):
    receipt = crowd.answer(answers)
    assert (receipt["intensity"], receipt["lowest_class"], receipt["highest_class"]) == (intensity, *classes)


def test_an_unanswered_question_is_not_a_zero(crowd):
    unsure = {"lamps": "unknown", "shelves": "", "furniture": [], "damage_indoors": None, "storey": "low"}
    assert crowd.answer(FIVE_UPPER | unsure)["intensity"] == 5.25
    assert crowd.answer(FIVE_UPPER | {"lamps": "still", "shelves": "nothing"})["intensity"] < 4


def test_the_other_branchs_answers_are_dropped(crowd):
    receipt = crowd.answer(
        RUIN | {"felt_outdoors": "clear", "moving": "freely", "wires": "slight"}, where="outdoors"
    )
    assert receipt["intensity"] == 3  # 0 3 3 | 3 4 4.75


def test_every_damage_item_of_the_papers_fig_4_is_asked_in_both_languages(api):
    questions = {question["key"]: question for question in api.get("questionnaire/")["questions"]}
    indoors, outdoors = (
        {c["key"] for c in questions[f"damage_{b}"]["choices"]} for b in ("indoors", "outdoors")
    )
    assert indoors - {"none"} == {
        "building_destroyed", "building_tilted", "cracks", "block_wall_fell", "doors_jammed",
        "furniture_fell", "roof_tiles_fell", "dishes_scattered", "pipes_broken", "lift_trapped",
        "lift_broken", "blackout", "other",
    }  # fmt: skip
    assert outdoors - {"none"} == {
        "signals_broken", "train_trapped", "fire", "buildings_destroyed", "buildings_partly_destroyed",
        "pavement_cracked", "bridge_broken", "landslide", "train_derailed", "poles_tilted", "roads_buckled",
        "block_wall_fell", "manholes_raised", "sand_boils", "gravestones_fell", "signs_fell",
        "glass_scattered", "other",
    }  # fmt: skip
    worded = [each for question in questions.values() for each in (question, *question["choices"])]
    assert all(each["text"].isascii() and not each["text_ja"].isascii() for each in worded)


_ends = st.lists(st.sampled_from(scale.CLASSES), min_size=2, max_size=2)


@given(st.lists(_ends.map(lambda ends: Cue(*sorted(ends, key=scale.CLASSES.index))), min_size=1, max_size=8))
def test_no_intensity_is_closer_to_all_the_cues_and_it_lies_in_its_range(cues):
    def distance(x):
        return sum(max(scale.MIDPOINTS[c.lowest] - x, x - scale.MIDPOINTS[c.highest], 0) for c in cues)

    intensity, lowest, highest, _ = score(cues)
    assert distance(intensity) <= min(distance(step / 20) for step in range(141)) + 1e-9
    assert scale.MIDPOINTS[lowest] <= intensity <= scale.MIDPOINTS[highest]
