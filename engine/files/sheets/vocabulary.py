"""What headers mean. Patterns match the output of `words`: lower case, no accents, single spaces."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from .units import in_mega as in_mega
from .units import units_in as units_in


@lru_cache(maxsize=20_000)
def words(header: str) -> str:
    """`SystemTotal_MW` becomes `system total mw`."""
    text = "".join(c for c in unicodedata.normalize("NFKD", header[:300]) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+|[$€£%°]", text.lower()))


def says(pattern: re.Pattern[str], header: str) -> bool:
    return bool(pattern.search(words(header)))


def _any_of(whole_words: str, fragments: str = "") -> re.Pattern[str]:
    """Each argument lists alternatives, parted by spaces; `_` is an optional space within one."""
    choices = [rf"\b(?:{'|'.join(whole_words.split())})\b", *fragments.split()]
    return re.compile("|".join(choices).replace("_", " ?"))


# Time
TIME = _any_of(
    "day hours? hr he hb period interval mtu year month step t datum zeit fecha hora heure ora data uhrzeit "
    "stunde utc gmt epoch dt",
    "date time",
)
START = _any_of("from von hb debut inicio", "start begin")
END = _any_of("end ending ended ends to bis he fin ende until", "endtime hourend intervalend periodend")
AEMO_END = re.compile(r"^(settlement ?date|interval ?datetime)$")
UNIVERSAL = _any_of("utc gmt", r"\b(?:utc|gmt) (?:utc|gmt)\b")
BOOKKEEPING = _any_of("run_datetime", "changed creat updat publi evaluat issue modif export retriev")
ISSUED = _any_of("run_(?:date)?_time forecast_time as_of vintage posted", "publi issue creat evaluat")
REPEAT_FLAG = _any_of("dst dst_flag", "repeated")
HOUR = re.compile(
    r"^(opr |local |delivery ?|trading |trade )?(hours?|hr|h|he|hb|stunde|heure|hora|ora|uur)"
    r"( ?(end(ing)?|begin(ning)?|start(ing)?|of (the )?(day|year)|number|no|index))?"
    r"( (\w{1,3}t|utc|h|\d+ \d+))?$"
)
PERIOD = re.compile(
    r"^(opr |settlement ?|trading ?|delivery ?|time ?|dispatch ?)?"
    r"(period|periode|periodo|interval|step|slot|sp|t|time|half hour|quarter hour|block)"
    r"( ?(id|no|number|index))?$"
)
HALF_HOUR = _any_of("sp settlement_period half_hour")
ROW_NUMBER = re.compile(r"^(|index|idx|row|no|nr|n|i|id|unnamed 0)$")
CALENDAR = {
    "year": re.compile(r"^(year|yr|yyyy|jahr|annee|ano|anno)$"),
    "month": re.compile(r"^(month|mo|monat|mois|mes|mese)$"),
    "day": re.compile(r"^(day|dd|day of month|tag|jour|dia|giorno)$"),
    "minute": re.compile(r"^((time|elapsed) )?(minutes?|mins?)$"),
}

# Series
_DEMAND_WORDS = (
    "demand load consum consomm verbrauch netzlast residuallast bedarf forbruk zapotrzeb "
    "нагрузк потреблен 需要 负荷"
)
DEMAND = _any_of(
    "nd tsd demd last charge carga carico actuals? metered observed measured", f"{_DEMAND_WORDS} 実績"
)
PLAINLY_DEMAND = _any_of("demd", _DEMAND_WORDS)  # the other words suit generation or a battery as well
NOT_DEMAND = _any_of(
    "rrp lmp lbmp mcp ec cc mlc temp id ptid pos group type flag status pct shares? factors? error code "
    "version weekday (?<!wh.)(?<!per.)week dow holiday year month day_of_week quality rh cost prix "
    "preis precio usd eur gbp ratios? fractions? frac proportion penetration weights? segment voll",
    r"price temperat humid bulb dew_point response adjust percent verified anteil 率 [$€£%°] "
    r"^(?!.*\b(?:incl|excl|with|less|minus|net|before|after)).*curtail",
)
SUPPLY = _any_of(
    "pv gen imports? exports? hydro gas coal nuclear oil lignite biomass geothermal production output supply",
    "solar wind generat generac erzeug einspeis pump interchange flow capacity loss reserve storage batter "
    "renewable fuel_mix 発電 供給 发电 генерац выработк",
)
WEATHER = _any_of(
    r"ghi dni dhi bhi poa gti ssrd swgdn ws_\d*_m? [uv]_10+_m? m_(?:per_)?s km_h mph knots "
    r"[kj]?wh?_(?:per_)?m_2 g[bdr]?\si",
    "irradia insolat radiation strahlung wind_speed wnd_spd windgeschw",
)
FORECAST = _any_of(
    "da dam [27]da fcst fc mtlf stlf plan planned expected scheduled cleared",
    "forecast ahead prognos previs predict frcst programad 予測 予想 预测",
)
OTHER_LEAD = _any_of(r"[2-9]da (?:hour|week|[2-9]_days?|two_days?)_ahead rtm rtd rtpd hasp stlf intra_day")
QUALIFIED = _any_of(
    r"net tsd incl inkl including excl excluding less minus without (?<!\d\s)min max peak", "residual"
)
TOTAL = _any_of(
    "sum system sys rto iso caiso nyiso isone miso ercot pjm spp nem nyca nd national all overall summe",
    "total gesamt sysload",
)
ZONE_KEY = _any_of("name ptid bus node ba state country location site feeder city", "zone region area subba")
ZONE = _any_of(
    "n s e w nord sud ost coast central cent?rl capitl nyc longil houston nsw1? qld1? vic1? sa1 tas1? "
    "aep comed dom peco pseg ppl bge pepco duq atsi dayton me nh vt ct ri sema wcma nema "
    "pge sce sdge (?:se|no|dk)[1-5] bzn tac "
    r"l?z_\d{1,3} zona_\d*",
    r"zone region area north south east\b west \bbus \bnode feeder substation district ^\d{1,3}(?:\s0)?$",
)
ALTERNATIVE = _any_of(
    r"low high base mid medium min max mean average avg median p\d+ (?:19|20)\d\d case run version sample "
    r"winter spring summer autumn fall weekday weekend (?:mon|tues|wednes|thurs|fri|satur|sun)day "
    "mon tue wed thu fri sat sun day old new",
    "scenario",
)
VALUE = _any_of("values? wert valeur valor quantity power leistung energy [kmg]wh?")
SUMMARY = re.compile(r"^(grand |sub ?|daily )?(totals?|sum|summe|gesamt|average|avg|mean|min|max|peak)\b")
UNIT_KEY = re.compile(r"^(value )?(units?|uom|einheit|unit of measure(ment)?)$")
