package dev.basil.rest;

import dev.basil.access.Action;
import dev.basil.account.Secrets;
import dev.basil.error.Failure;
import dev.basil.http.Response;
import dev.basil.model.Hook;
import dev.basil.pipeline.Pipeline;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * ETags. A row's version is a digest of all that the caller may read of it. A response that shows something else adds a
 * digest of its own body, which {@code If-None-Match} minds and {@code If-Match} does not.
 */
record Versions(Exchange exchange) {
    private static final int DIGITS = 24;

    static String digest(byte[] bytes) {
        return Secrets.digest(bytes).substring(0, DIGITS);
    }

    /** The version of the one row that the query finds; empty if there are more or none. */
    Optional<String> of(Target target, Query query) {
        if (query.hasAggregates()) {
            return Optional.empty();
        }
        Pipeline plain = exchange.pipeline().as(exchange.pipeline().viewer().withZone(null));
        Stream<Selection> filtering =
                query.embeds().map(embed -> embed.with(embed.query().hidden()));
        Query whole = query.withSelect(
                        Stream.concat(Stream.of(Selection.ALL), filtering).toList())
                .withWindow(query.window().atMost(2));
        List<byte[]> rows = plain.readUnhooked(target.table(), whole).rows();
        return rows.size() == 1 ? Optional.of(digest(rows.get(0))) : Optional.empty();
    }

    /** Whether the whole row as it is sent is also what its version is made of. */
    boolean areOfBodies(Target target) {
        return target.table().hook(Hook.AFTER_LOAD).isEmpty()
                && exchange.pipeline().viewer().zone() == null;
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
    void check(Target target, Action action, Condition where) {
        if (!preconditions().areAsked()) {
            return;
        }
        Pipeline pipeline = exchange.pipeline();
        boolean changeable = !pipeline.lock(target.table(), action, where).isEmpty();
        if (!changeable && exchange.door() == Door.API) {
            // The write will say that there is no such row, or that it is not the caller's to change.
            return;
        }
        if (!changeable || !pipeline.locksRowsOf(target.table())) {
            // No row is held, so the table's conditional writers take turns. The row may have come in the meantime.
            pipeline.session().lock(List.of("version " + target.table().qualifiedName()));
            pipeline.lock(target.table(), action, where);
        }
        preconditions().check("row", of(target, Query.ALL.narrowed(where)));
    }

    private Preconditions preconditions() {
        return new Preconditions(exchange.request());
    }
}
