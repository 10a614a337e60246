import pytest

from lithoflow.errors import InputError
from lithoflow.inputs.dispersion import read_dispersion

EXPECTED = [("rayleigh", "phase", 0, 20.5, 3.61, 0.03), ("love", "group", 0, 12.0, 3.2, 0.05)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "SURF96 R C X 0 20.5 3.61 0.03 8.5\nSURF96 R G X 0 20 1e-4 1e-5\nSURF96 L U T 0 12 3.2 0.05\n",
            "ascii",
        ),
        (
            "wave,kind,period,velocity,error\nrayleigh,phase,20.5,3.61,0.03\nlove,group,12,3.2,0.05\n",
            "utf-8-sig",
        ),
        (
            "Séoul\r\nPeriod (s);Velocity (km/s);Std;Wave;Type\r\n20,5;3,61;0,03;R;C\r\n12;3,2;0,05;Love;U\r\n",
            "utf-16",
        ),
    ],
)
def test_the_forms_that_people_save(tmp_path, text, encoding):
    (tmp_path / "curve.txt").write_bytes(text.encode(encoding))
    assert read_dispersion(tmp_path / "curve.txt") == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period velocity\n20 3.6\n", "wave, kind, period and velocity"),
        ("wave kind period velocity\nR C 20 3600\n", "line 2: the velocity 3600 looks like m/s"),
        ("wave kind period velocity\nR C 3.6 20\n", "line 2: give a period"),
        ("SURF96 R C X 0 20 3.6 0.1\nSURF96 Q C X 0 20 3.6 0.1\n", "line 2: the wave must be"),
        ("SURF96 R C X 1 20 4.6 0.1\n", "no velocity of a fundamental mode"),
    ],
)
def test_a_wrong_file_is_refused_by_line(tmp_path, text, words):
    (tmp_path / "curve.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        read_dispersion(tmp_path / "curve.txt")
