package dev.basil.query;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Which rows of a relation to read, and in what shape. Each embed holds a query of its own. */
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

    /** The embed with this alias or, failing that, of this relation. */
    public Optional<Selection.Embed> findEmbed(String name) {
        return embeds().filter(embed -> embed.key().equals(name))
                .findFirst()
                .or(() ->
                        embeds().filter(embed -> embed.relation().equals(name)).findFirst());
    }

    /** @throws Failure if nothing is embedded under the name */
    public Selection.Embed embed(String name) {
        return findEmbed(name)
                .orElseThrow(() -> ErrorCode.NOT_EMBEDDED
                        .failure("'" + name + "' is not an embedded resource in this request")
                        .withHint("Verify that '" + name + "' is included in the 'select' query parameter."));
    }

    public Stream<Selection.Embed> embeds() {
        return select.stream().filter(Selection.Embed.class::isInstance).map(Selection.Embed.class::cast);
    }

    /** The same rows with nothing selected, as an embed that only filters. */
    public Query hidden() {
        return withSelect(
                embeds().<Selection>map(embed -> embed.with(embed.query().hidden()))
                        .toList());
    }

    /** Whether this query or any embedded in it has an aggregate function. */
    public boolean hasAggregates() {
        return select.stream()
                .anyMatch(selection -> selection instanceof Selection.Value value
                        ? value.aggregate() != null
                        : selection instanceof Selection.Embed embed
                                && embed.query().hasAggregates());
    }

    /** Whether the result has a row for each group, given the table's columns. A bare {@code count} counts rows unless it is one of those. */
    public boolean isGrouped(List<String> columns) {
        return select.stream()
                .anyMatch(selection -> selection instanceof Selection.Value value
                        ? value.aggregate() != null
                                || (FieldPath.of("count").equals(value.field()) && !columns.contains("count"))
                        : selection instanceof Selection.Embed embed
                                && embed.spread()
                                && embed.query().isGrouped(List.of("count")));
    }

    /** The same query, in which no embed at any depth gives more than so many rows. */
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
