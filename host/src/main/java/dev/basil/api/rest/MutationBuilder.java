package dev.basil.api.rest;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.engine.service.TableHandle;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.KeyColumns;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Operand;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.query.parser.QueryParser;
import dev.basil.util.error.ErrorCode;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds the mutation for a write request, and runs it within the limits that the request sets. Both REST protocols use
 * it.
 */
final class MutationBuilder {
    private final RestRequest restRequest;
    private final TableHandle target;
    private final Payloads payloads;
    private final Query query;

    MutationBuilder(RestRequest restRequest, TableHandle target) {
        this.restRequest = restRequest;
        this.target = target;
        this.payloads = new Payloads(restRequest);
        this.query = restRequest.query(target);
    }

    Query query() {
        return query;
    }

    Payloads payloads() {
        return payloads;
    }

    /**
     * Returns the query for the rows that are sent back. It has no filters or window, because those have already chosen
     * the rows to write.
     */
    Query returning() {
        return query.withWhere(Condition.always()).withWindow(Window.ALL);
    }

    Mutation.Insert insert() {
        Mutation.Conflict conflict = restRequest
                .preferences()
                .find("resolution")
                .map(resolution -> new Mutation.Conflict(
                        restRequest.param("on_conflict").map(QueryParser::names).orElse(List.of()),
                        resolution.equals("merge-duplicates"),
                        payloads.defaulted(target.table())))
                .orElse(null);
        if (conflict != null && conflict.merge()) {
            target.require(Action.UPDATE);
        }
        return new Mutation.Insert(payloads.rows(target.table()), conflict);
    }

    /**
     * Returns the condition for the rows to change. If the request has a window or filters by an embed, the matching
     * keys are read first and the condition lists them, so a window can never be ignored and let every row change.
     */
    Condition targetRows() {
        if (query.window().equals(Window.ALL)
                && query.embeds().noneMatch(Selection.Embed::inner)
                && !testsEmbed(query.where())) {
            return query.where();
        }
        KeyColumns keys = KeyColumns.primary(target.table());
        if (keys.columns().isEmpty()) {
            throw ErrorCode.BAD_REQUEST.failure(
                    target.table().name() + " has no primary key, so only plain filters can choose the rows to change");
        }
        Stream<Selection> columns = keys.columns().stream().map(Selection.Value::of);
        List<ObjectNode> rows = target.readUnhooked(query.withSelect(
                        Stream.concat(columns, query.hidden().select().stream()).toList()))
                .parsed();
        restRequest.queries().grammar().limits().checkListItems(rows.size());
        // The filters stay, since a row may stop matching before the write reaches it.
        return keys.matching(rows).and(withoutEmbedTests(query.where()));
    }

    /**
     * Runs the mutation. A transaction must be open, so that the write is rolled back if a check on its row count
     * fails.
     */
    WriteResult run(Mutation mutation, @Nullable Query returning) {
        WriteResult written = target.write(
                mutation,
                returning,
                restRequest.preferences().has("return", "representation") ? restRequest.mediaHandler() : null);
        restRequest.format().checkCount(written.affected());
        if (!(mutation instanceof Mutation.Insert)) {
            restRequest.preferences().checkAffected(written.affected());
        }
        return written;
    }

    /** Returns the condition without those of its AND terms that test an embed. */
    private Condition withoutEmbedTests(Condition condition) {
        if (condition instanceof Condition.And and) {
            return new Condition.And(
                    and.conditions().stream().map(this::withoutEmbedTests).toList());
        }
        return condition
                        .comparisons()
                        .anyMatch(test -> query.findEmbed(test.field().column()).isPresent()
                                && (testsEmbed(test) || test.operand() instanceof Operand.Truth))
                ? Condition.always()
                : condition;
    }

    private boolean testsEmbed(Condition condition) {
        return condition
                .comparisons()
                .map(comparison -> comparison.field().column())
                .anyMatch(name -> query.findEmbed(name).isPresent()
                        && target.table().relation().column(name).isEmpty());
    }
}
