from docs import programme_keys


def test_the_page_of_keys_is_current():
    written = programme_keys.PAGE.read_text(encoding="utf-8")
    assert written == programme_keys.page(), "run `python docs/programme_keys.py`"
