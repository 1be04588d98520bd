"""Self-contained HTML pages. A page extends `base.html`, and shows FIX messages with the macros of `messages.html`."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from venue.reporting.messages import decode, history_table, raw, visible


def render_page(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("venue.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"visible": visible, "decode": decode, "raw": raw, "history_table": history_table}
    # In ASCII, a page is right however it is piped or saved.
    return environment.get_template(template).render(values).encode("ascii", "xmlcharrefreplace").decode() + "\n"
