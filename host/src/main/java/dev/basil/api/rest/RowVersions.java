package dev.basil.api.rest;

import dev.basil.engine.service.TableHandle;
import dev.basil.model.Hook;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Response;
import dev.basil.web.route.Preconditions;
import dev.basil.web.route.RestProtocol;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * ETags. A row's version is a digest of all that the caller may read of it. A response that shows something else adds a
 * digest of its own body, which {@code If-None-Match} minds and {@code If-Match} does not.
 */
record RowVersions(RestRequest exchange) {

    /** The version of the one row that the query finds; empty if there are more or none. */
    Optional<String> of(TableHandle target, Query query) {
        if (query.hasAggregates()) {
            return Optional.empty();
        }

        Stream<Selection> filtering =
                query.embeds().map(embed -> embed.with(embed.query().hidden()));
        Query whole = query.withSelect(
                        Stream.concat(Stream.of(Selection.ALL), filtering).toList())
                .withWindow(query.window().atMost(2));
        List<byte[]> rows = target.readInUtc(whole).rows();
        return rows.size() == 1 ? Optional.of(Preconditions.digest(rows.get(0))) : Optional.empty();
    }

    /** Whether the whole row as it is sent is also what its version is made of. */
    boolean areOfBodies(TableHandle target) {
        return target.table().hook(Hook.AFTER_LOAD).isEmpty()
                && exchange.service().viewer().zone() == null;
    }

    /** Adds the ETag, and answers a read with 304 if the client has that already. With no version, the body is the whole row. */
    Response tag(Response response, @Nullable String known) {
        return preconditions().tag(response, known);
    }

    /**
     * Holds the row against other writers, and then compares it with what the client last saw.
     *
     * @throws Failure 412 if a precondition does not hold
     */
    void check(TableHandle target, Action action, Condition where) {
        if (!preconditions().areAsked()) {
            return;
        }
        // Under /api the write itself will say that there is no such row, or that it is not the caller's to change.
        boolean checksAbsence = exchange.protocol() == RestProtocol.POSTGREST;
        if (target.lock(action, where, checksAbsence) || checksAbsence) {
            preconditions().check("row", of(target, Query.ALL.narrowed(where)));
        }
    }

    private Preconditions preconditions() {
        return new Preconditions(exchange.request());
    }
}
