package dev.basil.api.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.engine.service.TableHandle;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.query.parser.Param;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.http.UrlEncoding;
import dev.basil.web.route.Preferences;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Handles POST, PUT, PATCH and DELETE as PostgREST does. */
final class PostgrestWrites {
    private final RestRequest restRequest;
    private final TableHandle target;
    private final Table table;
    private final Preferences preferences;
    private final MutationBuilder mutationBuilder;

    private final @Nullable Query returning;

    PostgrestWrites(RestRequest restRequest, TableHandle target) {
        this.restRequest = restRequest;
        this.target = target;
        this.table = target.table();
        this.preferences = restRequest.preferences();
        this.mutationBuilder = new MutationBuilder(restRequest, target);
        // This throws for an unacceptable media type, which must be reported before the body is read.
        restRequest.format();
        this.returning = preferences.has("return", "representation") ? mutationBuilder.returning() : null;
        if (returning != null) {
            target.require(Action.READ);
        }
    }

    Response post() {
        Mutation.Insert insert = mutationBuilder.insert();
        boolean sendsLocation = preferences.has("return", "headers-only")
                && !table.relation().primaryKey().isEmpty();
        Query keys = Query.ALL.withSelect(table.relation().primaryKey().stream()
                .<Selection>map(Selection.Value::of)
                .toList());
        return restRequest.write(() -> {
            WriteResult written = mutationBuilder.run(insert, sendsLocation ? keys : returning);
            boolean onlyMerged = preferences.has("resolution", "merge-duplicates") && written.created() == 0;
            Response response =
                    respond(written).withStatus(onlyMerged ? 200 : 201).with("Content-Range", "*/" + total(written));
            if (sendsLocation && written.rows().rows().size() == 1) {
                response.with("Location", location(written.rows().parsed().get(0)));
            }
            boolean canResolveConflicts =
                    !table.key().isEmpty() || restRequest.param("on_conflict").isPresent();
            return preferences.acknowledge(response, canResolveConflicts ? "resolution" : "", "missing", "return");
        });
    }

    Response put() {
        target.require(Action.CREATE);
        if (!mutationBuilder.query().window().equals(Window.ALL)) {
            throw ErrorCode.PUT_WITH_RANGE.failure("limit/offset querystring parameters are not allowed for PUT");
        }
        ObjectNode key = keyInUrl();
        Mutation.Payload payload = mutationBuilder.payloads().rows(table);
        KeyColumns keys = KeyColumns.primary(table);
        JsonNode row = (payload.json().isArray() ? payload.json().valueStream() : Stream.of(payload.json()))
                .filter(given -> keys.hasCustomRepresentation() ? keys.areIn(given) : keys.agree(given, key))
                .findFirst()
                .orElseThrow(PostgrestWrites::keyMismatch);
        // A row that does not exist cannot be locked, so the insert itself must detect a concurrent one.
        boolean onlyCreates = restRequest.request().header("If-None-Match").equals(Optional.of("*"));
        return restRequest.write(() -> {
            new RowVersions(restRequest)
                    .check(target, Action.UPDATE, mutationBuilder.query().where());
            WriteResult written = mutationBuilder.run(
                    new Mutation.Insert(
                            new Mutation.Payload(row, payload.fromText()),
                            new Mutation.Conflict(List.of(), !onlyCreates)),
                    returning);
            if (keys.hasCustomRepresentation()
                    && !target.exists(mutationBuilder.query().where().and(keys.matching(List.of(row))))) {
                throw keyMismatch();
            }
            if (onlyCreates && written.affected() == 0) {
                throw ErrorCode.STALE.failure("The row exists in a version that If-None-Match names");
            }
            Response response = respond(written);
            return preferences.acknowledge(
                    returning != null && written.created() > 0 ? response.withStatus(201) : response, "return");
        });
    }

    Response patch() {
        Mutation.Payload changes = mutationBuilder.payloads().changes(table);
        List<String> defaulted = mutationBuilder.payloads().defaulted(table);
        return restRequest.write(() -> {
            Condition where = changes.json().isEmpty() && changes.json().isObject() && defaulted.isEmpty()
                    ? Condition.never()
                    : mutationBuilder.targetRows();
            new RowVersions(restRequest).check(target, Action.UPDATE, where);
            WriteResult written = mutationBuilder.run(new Mutation.Update(where, changes, defaulted), returning);
            String range = written.affected() == 0 ? "*" : "0-" + (written.affected() - 1);
            return preferences.acknowledge(
                    respond(written).with("Content-Range", range + "/" + total(written)),
                    "missing",
                    "return",
                    "max-affected");
        });
    }

    Response delete() {
        return restRequest.write(() -> {
            Condition where = mutationBuilder.targetRows();
            new RowVersions(restRequest).check(target, Action.DELETE, where);
            WriteResult written = mutationBuilder.run(new Mutation.Delete(where, false), returning);
            return preferences.acknowledge(
                    respond(written).with("Content-Range", "*/" + total(written)), "return", "max-affected");
        });
    }

    private static Failure keyMismatch() {
        return ErrorCode.PUT_KEY_MISMATCH.failure("Payload values do not match URL in primary key column(s)");
    }

    private Response respond(WriteResult written) {
        return returning == null ? Response.empty(204) : restRequest.render(written.rows());
    }

    private String total(WriteResult written) {
        return preferences.find("count").isPresent() ? Long.toString(written.affected()) : "*";
    }

    private String location(ObjectNode key) {
        Stream<Param> filters = key.propertyStream()
                .map(column -> new Param(
                        column.getKey(),
                        column.getValue().isNull() ? "is.null" : "eq." + Json.text(column.getValue())));
        return UrlEncoding.escapeUnsafe(restRequest.request().path()) + "?" + UrlEncoding.query(filters.toList());
    }

    private ObjectNode keyInUrl() {
        ObjectNode key = Json.object();
        boolean onlyEqualities = mutationBuilder
                .query()
                .where()
                .nodes()
                .allMatch(node -> node instanceof Condition.And
                        || (node instanceof Condition.Comparison filter
                                && filter.operator() == Operator.EQ
                                && filter.field().steps().isEmpty()
                                && filter.operand() instanceof Operand.Text));
        if (onlyEqualities && restRequest.param("and").isEmpty()) {
            mutationBuilder
                    .query()
                    .where()
                    .comparisons()
                    .forEach(filter -> key.put(filter.field().column(), ((Operand.Text) filter.operand()).text()));
        }
        if (key.isEmpty()
                || !Set.copyOf(Json.keys(key))
                        .equals(Set.copyOf(table.relation().primaryKey()))) {
            throw ErrorCode.PUT_FILTERS.failure(
                    "Filters must include all and only primary key columns with 'eq' operators");
        }
        return key;
    }
}
