package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.catalog.MediaHandler;
import dev.basil.catalog.Relationship;
import dev.basil.model.Lens;
import dev.basil.model.Table;
import dev.basil.plan.Rights;
import dev.basil.plan.Source;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Selection;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses how a mutation is carried out, and reads back what it touched. */
final class MutationRunner {
    private final Pipeline pipeline;
    private final Table table;
    private final @Nullable Query returning;
    private final @Nullable MediaHandler handler;
    private final List<Draft> touched = new ArrayList<>();

    MutationRunner(Pipeline pipeline, Table table, @Nullable Query returning, @Nullable MediaHandler handler) {
        this.handler = handler;
        this.pipeline = pipeline;
        this.table = table;
        this.returning = returning;
    }

    Written run(Mutation mutation) {
        if (returning != null) {
            // A bad select fails before anything is written, and whether or not any row is.
            pipeline.check(table, returning);
        }
        if (mutation instanceof Mutation.Insert insert) {
            return insert(insert);
        }
        if (mutation instanceof Mutation.Update update) {
            return permitted(Action.UPDATE, update.where(), () -> update(update));
        }
        if (mutation instanceof Mutation.Delete delete) {
            return permitted(Action.DELETE, delete.where(), () -> delete(delete));
        }
        return permitted(Action.UPDATE, Condition.never(), () -> restore((Mutation.Restore) mutation));
    }

    /** Rows that the viewer cannot see do not exist. If they see rows and may change none of them, they are told so. */
    private Written permitted(Action action, Condition where, Supplier<Written> write) {
        Rights rights = pipeline.rights(table);
        rights.require(action);
        Written written = write.get();
        if (written.affected() == 0
                && rights.bind(action)
                && pipeline.lock(table, action, where).isEmpty()
                && !pipeline.lock(table, Action.READ, where).isEmpty()) {
            throw Checks.refusal(table, new Draft(action, "", Json.object()));
        }
        return written;
    }

    private Written insert(Mutation.Insert insert) {
        JsonNode json = insert.rows().json();
        List<Draft> drafts = json.isArray()
                ? IntStream.range(0, json.size())
                        .mapToObj(i -> new Draft(Action.CREATE, "[" + i + "]", copy(json.path(i))))
                        .toList()
                : List.of(new Draft(Action.CREATE, "", copy(json)));
        boolean plain = insert.conflict() == null && drafts.stream().noneMatch(draft -> hasRelations(draft.given));
        List<Column> columns = plain || pipeline.viewer().reach() == Viewer.Reach.SCHEMA
                ? neededColumns()
                : table.relation().columns();
        TableWriter writer = new TableWriter(pipeline, table, insert.rows().fromText(), columns);
        long written = insert.conflict() == null ? writer.insert(drafts) : writer.upsert(drafts, insert.conflict());
        drafts.stream().filter(draft -> draft.json != null).forEach(touched::add);
        return new Written(
                written,
                written
                        - drafts.stream()
                                .filter(draft -> draft.action == Action.UPDATE)
                                .count(),
                shown(columns, true));
    }

    private Written update(Mutation.Update update) {
        JsonNode changes = update.changes().json();
        boolean fromText = update.changes().fromText();
        if (!needsPrevious(changes)) {
            Mutation.Update own =
                    new Mutation.Update(update.where(), new Mutation.Payload(copy(changes), fromText), update.reset());
            long written = new TableWriter(pipeline, table, fromText, neededColumns()).updateWhere(own, touched);
            return new Written(written, 0, shown(neededColumns(), false));
        }
        pipeline.lock(table, Action.UPDATE, update.where())
                .forEach(row -> touched.add(Draft.of(Action.UPDATE, "", copy(changes), row)));
        new TableWriter(pipeline, table, fromText).update(touched, update.reset());
        return new Written(touched.size(), 0, shown(table.relation().columns(), false));
    }

    /** Rows that are kept, or whose embeds will go with them, are read while they are still there. */
    private Written delete(Mutation.Delete delete) {
        boolean embeds = returning != null && returning.embeds().findAny().isPresent();
        if (Deletion.isInvolved(pipeline.model(), table)
                || (embeds && !table.key().isEmpty() && pipeline.viewer().reach() != Viewer.Reach.SCHEMA)) {
            for (ObjectNode row : pipeline.lock(table, Action.DELETE, delete.where())) {
                Draft draft = Draft.of(Action.DELETE, "", Json.object(), row);
                draft.json = Json.bytes(row);
                touched.add(draft);
            }
            Page before = shown(table.relation().columns(), false);
            new TableWriter(pipeline, table, false).delete(touched, delete.forGood());
            return new Written(touched.size(), 0, before);
        }
        Page before = embeds
                ? pipeline.read(
                        table,
                        Read.of(requireNonNull(returning).narrowed(delete.where()))
                                .renderedBy(handler))
                : null;
        List<Column> columns = returning != null ? neededColumns() : List.of();
        long deleted = new TableWriter(pipeline, table, false, columns).deleteWhere(delete.where(), touched);
        // Row security may let a role see more rows than it can delete.
        return new Written(
                deleted, 0, before != null && before.rows().size() == deleted ? before : shown(columns, false));
    }

    private Written restore(Mutation.Restore restore) {

        Table deleted = table.showing(Lens.Deleted.ONLY);
        touched.addAll(new TableWriter(pipeline, deleted, false)
                .restore(pipeline.lock(deleted, Action.UPDATE, restore.where())));
        Reference.refuseDeletedParents(pipeline, deleted, touched, true);
        return new Written(touched.size(), 0, shown(deleted.relation().columns(), false));
    }

    /** Whether the rows must be looked up first: to tell of them, or to compare the input with them. */
    private boolean needsPrevious(JsonNode changes) {
        if (table.options().watchesWrites()
                || (pipeline.rights(table).bind(Action.UPDATE) && !table.key().isEmpty())) {
            return true;
        }
        boolean raw = pipeline.viewer().reach() == Viewer.Reach.SCHEMA && !table.declared();
        return !raw
                && !table.key().isEmpty()
                && changes.isObject()
                && (changes.isEmpty()
                        || hasRelations(changes)
                        || table.definition().fields().values().stream()
                                .anyMatch(field -> changes.has(field.name())
                                        && (field.isProtected() || table.key().contains(field.name()))));
    }

    private boolean hasRelations(JsonNode row) {
        return row.propertyStream()
                .anyMatch(member -> (member.getValue().isContainerNode()
                                || member.getValue().isNull())
                        && !table.definition().fields().containsKey(member.getKey()));
    }

    /** A database role may be allowed to write a column that it cannot read, so no more is returned than is used. */
    private List<Column> neededColumns() {
        List<Column> all = table.relation().columns();
        if (table.options().watchesWrites() || new Checks(pipeline, table).apply()) {
            return all;
        }
        if (returning == null
                || pipeline.viewer().reach() != Viewer.Reach.SCHEMA
                || pipeline.rights(table).bind(Action.READ)) {
            return returning == null ? List.of() : all;
        }
        Set<String> named = Stream.concat(
                        returning.select().stream().flatMap(this::columnsFor),
                        returning.order().stream()
                                .filter(term -> term.embed() == null)
                                .map(term -> term.field().column()))
                .collect(toSet());
        // Any other name is a computed column, which takes the whole row.
        return !named.isEmpty() && table.relation().columnNames().containsAll(named)
                ? all.stream().filter(column -> named.contains(column.name())).toList()
                : all;
    }

    private Stream<String> columnsFor(Selection selection) {
        if (selection instanceof Selection.Value value) {
            return Stream.ofNullable(value.field()).map(FieldPath::column);
        }
        Relationship relationship = selection instanceof Selection.Embed embed
                ? pipeline.links().named(table, embed.relation(), embed.hint()).relationship()
                : null;
        if (relationship instanceof Relationship.Direct direct) {
            return direct.originColumns().stream();
        }
        return relationship instanceof Relationship.Junction junction
                ? junction.toOrigin().targetColumns().stream()
                : table.relation().columnNames().stream();
    }

    private Page shown(List<Column> columns, boolean ordered) {
        if (returning == null) {
            return Page.EMPTY;
        }

        boolean asReturned = handler == null
                && returning.equals(Query.ALL)
                && (ordered || touched.size() < 2)
                && columns.equals(table.relation().columns())
                && pipeline.showsRowsAsStored(table);
        if (asReturned) {
            return Page.of(
                    touched.stream().map(draft -> requireNonNull(draft.json)).toList(),
                    table.relation().columnNames());
        }
        Source rows = new Source.Given(
                table.relation(), columns, touched.stream().map(Draft::stored).toList(), ordered);
        return pipeline.read(table.ignoringDeletion(), rows, Read.of(returning).renderedBy(handler));
    }

    /** Later stages change a draft's input, and the caller's stays as it was. */
    private static JsonNode copy(JsonNode row) {
        return row instanceof ObjectNode object ? Json.object().setAll(object) : row;
    }
}
