from benchmarks.thesis_comparison import verdict


def test_no_check_on_stand_in_wind_makes_a_behaviour_agree():
    checks = [(True, "one claim"), (True, "another")]
    assert verdict(checks, on_stand_ins=False) == "Ours agrees (2 of 2)."
    assert verdict(checks, on_stand_ins=True).startswith("Untested")
