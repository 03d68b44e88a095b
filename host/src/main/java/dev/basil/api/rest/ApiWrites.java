package dev.basil.api.rest;

import dev.basil.db.Changes;
import dev.basil.engine.service.TableHandle;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.util.error.ErrorCode;
import dev.basil.web.http.Response;
import dev.basil.web.http.UrlEncoding;
import dev.basil.web.route.RestProtocol;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers POST, PUT, PATCH and DELETE under {@code /api}, where a write gives back what it stored. */
final class ApiWrites {
    private final RestRequest exchange;
    private final TableHandle target;
    private final Table table;
    private final MutationBuilder mutations;
    private final boolean shows;

    ApiWrites(RestRequest exchange, TableHandle target) {
        this.exchange = exchange;
        this.target = target;
        this.table = target.table();
        this.mutations = new MutationBuilder(exchange, target);
        this.shows = !exchange.preferences().has("return", "minimal")
                && !exchange.preferences().has("return", "headers-only");
    }

    Response post() {
        Mutation.Insert insert = mutations.insert();
        boolean single = !insert.rows().json().isArray();
        return write(() -> {
            WriteResult written = mutations.run(insert, single ? whole() : shown(Action.CREATE));
            Response response = single ? row(written, Action.CREATE) : rows(written);
            if (single && isFoundByKey() && written.rows().first().isPresent()) {
                response.with(
                        "Location",
                        UrlEncoding.escapeUnsafe(exchange.request().path().replaceFirst("/$", "")) + "/"
                                + UrlEncoding.encode(KeyColumns.primary(table)
                                        .text(written.rows().parsed().get(0))));
            }
            return response.withStatus(written.created() == 0 && insert.conflict() != null ? 200 : 201);
        });
    }

    /** The body is the whole row, so what it leaves out goes back to its default. */
    Response putItem() {
        return changeItem(table.relation().columnNames());
    }

    Response patchItem() {
        return changeItem(mutations.payloads().defaulted(table));
    }

    Response deleteItem() {
        Condition where = exchange.id(target).and(mutations.query().where());
        return write(() -> {
            WriteResult written = delete(where);
            if (written.affected() == 0) {
                throw target.noSuchRow();
            }
            return written.rows().first().isEmpty()
                    ? Response.empty(204)
                    : exchange.format().renderOne(written.rows(), RestProtocol.API);
        });
    }

    Response patchMany() {
        refuseUnfiltered();
        Mutation.Payload changes = mutations.payloads().changes(table);
        return write(() -> {
            Condition where = mutations.chosen();
            new RowVersions(exchange).check(target, Action.UPDATE, where);
            return rows(mutations.run(
                    new Mutation.Update(where, changes, mutations.payloads().defaulted(table)), shown(Action.UPDATE)));
        });
    }

    Response deleteMany() {
        refuseUnfiltered();
        return write(() -> {
            WriteResult written = delete(mutations.chosen());
            return written.rows().keys().isEmpty()
                    ? Response.empty(204).with("Content-Range", "*/" + written.affected())
                    : rows(written);
        });
    }

    private Response changeItem(List<String> reset) {
        Condition where = exchange.id(target).and(mutations.query().where());
        Mutation.Payload changes = mutations.payloads().changes(table);
        return write(() -> {
            new RowVersions(exchange).check(target, Action.UPDATE, where);
            WriteResult written = mutations.run(new Mutation.Update(where, changes, reset), whole());
            if (written.affected() == 0) {
                throw target.noSuchRow();
            }
            return row(written, Action.UPDATE);
        });
    }

    private WriteResult delete(Condition where) {
        new RowVersions(exchange).check(target, Action.DELETE, where);
        return mutations.run(
                new Mutation.Delete(where, false),
                exchange.preferences().has("return", "representation") ? shown(Action.DELETE) : null);
    }

    /** One row is read back as a GET would read it, so that it has the same ETag. */
    private Response row(WriteResult written, Action action) {
        if (shown(action) == null || written.rows().first().isEmpty()) {
            return Response.empty(204);
        }
        if (!isFoundByKey()) {
            return exchange.format().renderOne(written.rows(), RestProtocol.API);
        }
        if (isAsStored()) {
            return new RowVersions(exchange).tag(Format.JSON.renderOne(written.rows(), RestProtocol.API), null);
        }
        return new ReadRequests(exchange)
                .single(
                        target,
                        mutations.returning(),
                        KeyColumns.primary(table).matching(written.rows().parsed()))
                .orElseGet(() -> Response.empty(204));
    }

    /** Whether the row that the write returned is already what a GET would give, since nothing else can have touched it. */
    private boolean isAsStored() {
        Changes changes = exchange.call().session().changes();
        return mutations.returning().equals(Query.ALL)
                && exchange.format() == Format.JSON
                && target.showsRowsAsStored()
                && !table.options().observesWrites()
                && changes.tables().size() == 1
                && !changes.has(Changes.Topic.ANY_TABLE);
    }

    private Response rows(WriteResult written) {
        Response response = written.rows().keys().isEmpty()
                ? Response.empty(204)
                : exchange.format().render(written.rows(), RestProtocol.API);
        return response.with(
                "Content-Range",
                (written.rows().rows().isEmpty()
                                ? "*"
                                : "0-" + (written.rows().rows().size() - 1)) + "/" + written.affected());
    }

    /** A caller who may not read the resource is shown the row that they made, and no other. */
    private @Nullable Query shown(Action action) {
        boolean reads = target.allows(Action.READ);
        boolean own = action == Action.CREATE
                && exchange.preferences().find("resolution").isEmpty();
        return shows && (reads || own) ? mutations.returning() : null;
    }

    /** What to ask for so that {@link #row} can find the row again. */
    private Query whole() {
        return isFoundByKey()
                ? target.showsRowsAsStored()
                        ? Query.ALL
                        : Query.ALL.withSelect(table.key().stream()
                                .<Selection>map(Selection.Value::of)
                                .toList())
                : mutations.returning();
    }

    private boolean isFoundByKey() {
        return exchange.service().accessRules(table).showsKey()
                && !table.relation().view();
    }

    private void refuseUnfiltered() {
        if (mutations.query().where().equals(Condition.always())) {
            throw ErrorCode.BAD_REQUEST
                    .failure(exchange.request().method() + " needs an id or a filter, since it would reach every row")
                    .withHint("Add /:id to the path, or a filter such as ?" + "column=eq.value.");
        }
    }

    private Response write(Supplier<Response> work) {
        return exchange.write(() ->
                exchange.preferences().acknowledge(work.get(), "resolution", "missing", "return", "max-affected"));
    }
}
