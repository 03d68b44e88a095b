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

/** Builds the mutation for a POST, PATCH or DELETE, and runs it within what the request allows. Both doors share it. */
final class MutationBuilder {
    private final RestRequest exchange;
    private final TableHandle target;
    private final Payloads payloads;
    private final Query query;

    MutationBuilder(RestRequest exchange, TableHandle target) {
        this.exchange = exchange;
        this.target = target;
        this.payloads = new Payloads(exchange);
        this.query = exchange.query(target);
    }

    Query query() {
        return query;
    }

    Payloads payloads() {
        return payloads;
    }

    /** The shape of the rows that come back. The filters and the window chose them already. */
    Query returning() {
        return query.withWhere(Condition.always()).withWindow(Window.ALL);
    }

    Mutation.Insert insert() {
        Mutation.Conflict conflict = exchange.preferences()
                .find("resolution")
                .map(resolution -> new Mutation.Conflict(
                        exchange.param("on_conflict").map(QueryParser::names).orElse(List.of()),
                        resolution.equals("merge-duplicates"),
                        payloads.defaulted(target.table())))
                .orElse(null);
        if (conflict != null && conflict.merge()) {
            target.require(Action.UPDATE);
        }
        return new Mutation.Insert(payloads.rows(target.table()), conflict);
    }

    /** The rows that the filters choose. A window chooses among them by their keys, and never lets all of them through. */
    Condition chosen() {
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
        exchange.queries().grammar().limits().checkListItems(rows.size());
        // The filters stay, since a row may stop matching before the write reaches it.
        return keys.matching(rows).and(plain(query.where()));
    }

    /** Runs it. A transaction must be open, so that a refusal here undoes it. */
    WriteResult run(Mutation mutation, @Nullable Query returning) {
        WriteResult written = target.write(
                mutation,
                returning,
                exchange.preferences().has("return", "representation") ? exchange.handler() : null);
        exchange.format().checkCount(written.affected());
        if (!(mutation instanceof Mutation.Insert)) {
            exchange.preferences().checkAffected(written.affected());
        }
        return written;
    }

    /** The condition without those of its demands that test an embed. */
    private Condition plain(Condition condition) {
        if (condition instanceof Condition.And and) {
            return new Condition.And(and.conditions().stream().map(this::plain).toList());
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
