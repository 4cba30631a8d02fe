import re

from app import ASSETS
from tests.browser.driving import dashboard


def test_every_script_is_reached_from_the_entry_and_none_imports_itself():
    reached = set()

    def follow(path, importers):
        assert path not in importers, f"{path.name} is imported in a circle"
        if path not in reached:
            reached.add(path)
            for name in re.findall(r'^(?:import .*|\} from )"(.+)";', path.read_text("utf-8"), re.MULTILINE):
                follow((path.parent / name).resolve(), [*importers, path])

    follow(ASSETS.resolve() / "main.js", [])
    assert reached == set(ASSETS.resolve().rglob("*.js"))


def test_the_page_names_one_module_and_a_browser_revalidates_the_others(tmp_path):
    with dashboard(cache_dir=tmp_path, path_prefix="/sub") as app:
        client = app.server.test_client()
        (tag,) = re.findall(r"<script [^>]*/assets/[^>]*>", client.get("/sub/").text)
        assert tag == '<script src="/sub/assets/main.js" type="module">'
        with client.get("/sub/assets/core/state.js") as imported:
            assert imported.headers["Cache-Control"] == "no-cache"
