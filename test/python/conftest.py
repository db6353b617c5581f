import pytest

import haltere


@pytest.fixture(scope="session")
def images(tmp_path_factory):
    folder = tmp_path_factory.mktemp("images")
    return haltere.simulate(folder, output="images", stereo=True, duration_s=2, frame_rate_hz=10)


@pytest.fixture(scope="session")
def tracks(tmp_path_factory):
    return haltere.simulate(tmp_path_factory.mktemp("tracks"), duration_s=5)
