def test_world(world):
    assert world.baseline.status == "complete"
    assert world.response.scores[0].value is not None
