import pytest

from venue.settings import SettingsError, load_settings


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "my.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings(path, **options)

    return load


@pytest.fixture
def refusal(load, tmp_path):
    """The error for some content, less the file name that it must start with."""

    def refusal(content):
        with pytest.raises(SettingsError) as caught:
            load(content)
        (line,) = str(caught.value).splitlines()
        name, _, rest = line.partition(": ")
        assert name == str(tmp_path / "my.toml")
        return rest

    return refusal
