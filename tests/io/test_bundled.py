from bayesfcg.io import bundled


def test_the_folder_inside_the_package_comes_first(tmp_path, monkeypatch):
    package = tmp_path.resolve() / "bayesfcg"
    monkeypatch.setattr(bundled, "__file__", str(package / "io" / "bundled.py"))
    assert bundled.bundled_folder("models") == package.parent / "models"
    (package / "models").mkdir(parents=True)
    assert bundled.bundled_folder("models") == package / "models"
