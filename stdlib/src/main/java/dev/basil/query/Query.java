package dev.basil.query;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Describes which rows of a relation to read and what to select from them. Each embed has its own query. */
public record Query(List<Selection> select, Condition where, List<Ordering> order, Window window) {
    public static final Query ALL = new Query(List.of(Selection.ALL), Condition.always(), List.of(), Window.ALL);

    public Query withSelect(List<Selection> selections) {
        return new Query(selections, where, order, window);
    }

    public Query withWhere(Condition condition) {
        return new Query(select, condition, order, window);
    }

    public Query withOrder(List<Ordering> terms) {
        return new Query(select, where, terms, window);
    }

    public Query withWindow(Window rows) {
        return new Query(select, where, order, rows);
    }

    public Query narrowed(Condition condition) {
        return withWhere(where.and(condition));
    }

    /** Returns the embed with this alias or, if there is none, the embed of the relation with this name. */
    public Optional<Selection.Embed> findEmbed(String name) {
        return embeds().filter(embed -> embed.key().equals(name))
                .findFirst()
                .or(() ->
                        embeds().filter(embed -> embed.relation().equals(name)).findFirst());
    }

    /**
     * Works like {@link #findEmbed}, but requires a match.
     *
     * @throws Failure if nothing is embedded under the name
     */
    public Selection.Embed embed(String name) {
        return findEmbed(name)
                .orElseThrow(() -> ErrorCode.NOT_EMBEDDED
                        .failure("'" + name + "' is not an embedded resource in this request")
                        .withHint("Verify that '" + name + "' is included in the 'select' query parameter."));
    }

    public Stream<Selection.Embed> embeds() {
        return select.stream().filter(Selection.Embed.class::isInstance).map(Selection.Embed.class::cast);
    }

    /** Returns this query with no columns selected at any depth, for an embed that is used only to filter. */
    public Query hidden() {
        return withSelect(
                embeds().<Selection>map(embed -> embed.with(embed.query().hidden()))
                        .toList());
    }

    /** Returns whether this query or any of its embeds uses an aggregate function. */
    public boolean hasAggregates() {
        return select.stream()
                .anyMatch(selection -> selection instanceof Selection.Value value
                        ? value.aggregate() != null
                        : selection instanceof Selection.Embed embed
                                && embed.query().hasAggregates());
    }

    /**
     * Returns whether the query aggregates its rows into groups. A bare {@code count} is an aggregate unless
     * {@code columns}, the table's column names, contains that name.
     */
    public boolean isGrouped(List<String> columns) {
        return select.stream()
                .anyMatch(selection -> selection instanceof Selection.Value value
                        ? value.aggregate() != null
                                || (FieldPath.of("count").equals(value.field()) && !columns.contains("count"))
                        : selection instanceof Selection.Embed embed
                                && embed.spread()
                                && embed.query().isGrouped(List.of("count")));
    }

    /** Returns a copy of this query in which every embed, at any depth, is limited to this many rows. */
    public Query withEmbedsAtMost(long rows) {
        return withSelect(select.stream()
                .map(selection -> selection instanceof Selection.Embed embed
                        ? embed.with(embed.query()
                                .withWindow(embed.query().window().atMost(rows))
                                .withEmbedsAtMost(rows))
                        : selection)
                .toList());
    }
}
