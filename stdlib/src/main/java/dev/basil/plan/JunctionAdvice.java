package dev.basil.plan;

import static java.util.stream.Collectors.joining;

import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.text.Json;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Explains why a table that refers to two others does not give them a many-to-many relationship. */
final class JunctionAdvice {
    private JunctionAdvice() {}

    /** Returns empty if no table refers to both. Of several, the one with the fewest columns is the likeliest junction. */
    static Optional<String> between(Model model, Table origin, Table target) {
        if (model.find(origin.qualifiedName()).isEmpty()) {
            return Optional.empty();
        }
        Catalog catalog = model.catalog();
        return catalog.relationshipsOf(origin.qualifiedName()).stream()
                .flatMap(relationship -> relationship instanceof Relationship.Direct direct && !direct.forwards()
                        ? Stream.of(direct.key())
                        : Stream.empty())
                .filter(toOrigin -> model.find(toOrigin.table())
                        .filter(table -> !table.relation().view())
                        .isPresent())
                .sorted(Comparator.comparing(
                        toOrigin -> catalog.relation(toOrigin.table()).columns().size()))
                .flatMap(toOrigin -> catalog.keysOf(toOrigin.table()).stream()
                        .filter(toTarget ->
                                !toTarget.equals(toOrigin) && toTarget.target().equals(target.qualifiedName()))
                        .flatMap(toTarget -> advice(model, toOrigin, toTarget).stream()))
                .findFirst();
    }

    private static Optional<String> advice(Model model, ForeignKey toOrigin, ForeignKey toTarget) {
        Table joining = model.find(toOrigin.table()).orElseThrow();
        Relation stored = joining.relation();
        if (stored.isUnique(toOrigin.columns()) || stored.isUnique(toTarget.columns())) {
            return Optional.empty();
        }
        List<String> pair = Stream.concat(toOrigin.columns().stream(), toTarget.columns().stream())
                .distinct()
                .toList();
        String listed = pair.stream().map(Json::quote).collect(joining(", ", "[", "]"));
        String both = "'" + joining.name() + "' refers to both tables, but is no junction ";
        if (stored.isUnique(pair) || stored.primaryKey().containsAll(pair)) {
            return Optional.of(both + "until the site binds it with db.table(" + Json.quote(joining.name()) + ").")
                    .filter(advice -> !model.mentions(joining.qualifiedName())
                            && !stored.primaryKey().containsAll(pair));
        }
        String remedy = !joining.declared()
                ? "Give it a primary key or a unique index on them."
                : stored.primaryKey().isEmpty()
                        ? "Declare it with key: " + listed + "."
                        : "Declare it with unique: [" + listed + "].";
        return Optional.of(both + "without a key or unique over " + String.join(" and ", pair) + ". " + remedy);
    }
}
