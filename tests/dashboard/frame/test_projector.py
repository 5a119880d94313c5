from tests.dashboard.app import checked, metrics, open_page, wrong_forecast


def test_a_projector_has_the_main_sliders_and_no_sidebar_on_the_way_to_any_page():
    app = open_page("Overview", "projector=1", wrong_forecast())
    assert not app.sidebar.slider
    assert all("projector=1" in link.proto.query_string for link in app.get("page_link"))
    checked(app.slider("max_soc again").set_value(4.0).run())
    assert metrics(app)["LOC under R-LMP"] == "52"  # each MWh held back loses 25 − 12
    checked(app.button("projector True").click().run())
    assert app.sidebar.slider("max_soc").value == 4
    assert "projector" not in app.query_params


def test_the_way_in_is_under_share():
    app = open_page("Overview", case=wrong_forecast())
    assert "Show on a projector" not in [button.label for button in app.button]
    assert "Show on a projector" in [
        button.label for button in checked(app.button("share").click().run()).button
    ]
