"""The `sources:` that read the real data as it is."""

COUNTS = {"region": "rc13", "age": "age_grp"}


def new_zealand(shared):
    """Stocks are at 30 June, so the events of the year ending then start a year earlier."""

    def source(name, table, **more):
        return {
            "file": str(shared / "new_zealand" / name),
            "table": table,
            "columns": COUNTS,
            **more,
        }

    def migrants(table, direction):
        recode = {"age": {"00-05": "0-4"}, "region": {"99": "unknown"}}
        return source(
            "rc13_pltmig_9716.zip",
            table,
            where={"direction": direction},
            sum_over=["citizenship"],
            recode=recode,
            year_offset=-1,
        )

    return [
        source("rc13_pop9616_rnd.csv.gz", "population"),
        source("rc13_dths9716_rr3.csv.gz", "deaths", year_offset=-1),
        source(
            "rc13_bths9716_rr3.csv",
            "births",
            columns={"region": "rc13", "age": "age_grp_mother"},
            year_offset=-1,
        ),
        migrants("immigration", "Arrivals"),
        migrants("emigration", "Departures"),
        source(
            "migr_transitions_rc13_9613_rr3.csv.gz",
            "internal_migration",
            columns={"origin": "ur5_rc13", "destination": "rc13", "year": "census_year"},
            constants={"interval": 5},
            recode={"origin": {"": "unknown"}},
            year_offset=-5,
        ),
    ]


def iceland(shared):
    def source(name, table, **more):
        return {"file": str(shared / "iceland" / name), "table": table, **more}

    whole = {"constants": {"region": "Total"}}
    names = {"capital area": "Capital region", "Southwest": "Suðurnes", "Norrheast": "Northeast"}
    return [
        source("MAN02005.csv", "population"),
        source("national_popn.csv.gz", "population", **whole),
        source("MAN05221_20230712-131721.csv.zip", "deaths"),
        source("national_births.csv", "births", **whole),
        *(
            source(
                "national_migrants.csv.gz",
                table,
                where={"direction": table},
                sum_over=["citizenship"],
                **whole,
            )
            for table in ("immigration", "emigration")
        ),
        source(
            "MAN01001*.csv", "internal_migration", recode={"origin": names, "destination": names}
        ),
    ]


def greenland(shared):
    def source(name, table, columns=(), **more):
        file = str(shared / "greenland" / f"reg_{name}_region.csv.gz")
        return {
            "file": file,
            "table": table,
            "columns": {"year": "time", "value": "count", **dict(columns)},
            **more,
        }

    return [
        source("popn", "population", year_offset=1),
        *(source(name, name) for name in ("births", "deaths", "emigration", "immigration")),
        source("internal", "internal_migration", {"origin": "region"}, where={"direction": "Out"}),
        source(
            "internal", "internal_migration", {"destination": "region"}, where={"direction": "In"}
        ),
    ]
