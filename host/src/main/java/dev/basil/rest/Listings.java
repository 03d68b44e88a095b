package dev.basil.rest;

import dev.basil.catalog.Relation;
import dev.basil.config.Config;
import dev.basil.http.Response;
import dev.basil.model.Table;
import dev.basil.route.Call;
import java.util.List;

/** Lists one of Basil's own tables for an admin route, with the query grammar and paging of any resource. */
public final class Listings {
    private Listings() {}

    /** The {@code secret} columns do not exist for the query. */
    public static Response of(Config config, Call call, String name, List<String> secret) {
        Relation stored = call.model().catalog().find(name).orElseThrow();
        Table table = Table.plain(stored.withColumns(stored.columns().stream()
                .filter(column -> !secret.contains(column.name()))
                .toList()));
        return new TableAccess(config, call, table).list();
    }
}
