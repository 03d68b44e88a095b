package dev.basil.plan;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import dev.basil.model.AccountTable;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.schema.catalog.Relationship;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Resolves a name and hint to a relationship by PostgREST's rules, among those that the viewer can access. */
public final class LinkResolver {
    private final Model model;
    private final Viewer viewer;

    private final boolean forRules;

    public LinkResolver(Model model, Viewer viewer) {
        this(model, viewer, false);
    }

    private LinkResolver(Model model, Viewer viewer, boolean forRules) {
        this.forRules = forRules;
        this.model = model;
        this.viewer = viewer;
    }

    /** Returns a resolver for use in rules, which can name every relationship. */
    public static LinkResolver forRules(Model model, Viewer viewer) {
        return new LinkResolver(model, viewer.withAccessMode(Viewer.AccessMode.SCRIPT), true);
    }

    /** @throws Failure if the name matches no relationship, or more than one */
    public Link named(Table origin, String name, @Nullable String hint) {
        return find(origin, name, hint).orElseThrow(() -> unknown(origin, name, hint));
    }

    public Optional<Link> find(Table origin, String name, @Nullable String hint) {
        List<Link> matches =
                from(origin).filter(link -> matches(origin, link, name, hint)).toList();
        int mark = name.indexOf('!');
        if (matches.isEmpty() && hint == null && mark > 0) {
            // The key of a nested write holds its own hint.
            return find(origin, name.substring(0, mark), name.substring(mark + 1));
        }
        matches = prefer(matches, link -> !isSecondary(link.relationship()));
        matches = prefer(matches, link -> link.relationship() instanceof Relationship.Part);
        matches = prefer(matches, link -> link.relationship() instanceof Relationship.Computed);
        matches = prefer(matches, link -> name.equals(declaredName(link)));
        matches = prefer(matches, link -> !link.isAccount());
        matches = prefer(
                matches,
                link -> link.resource() != null && link.resource().name().equals(name));
        if (matches.stream().map(Link::relationship).distinct().count() > 1) {
            throw AmbiguityErrors.of(
                    origin,
                    name,
                    matches.stream().map(Link::relationship).distinct().toList());
        }
        return prefer(matches, this::isReadable).stream().findFirst();
    }

    /** Returns every relationship of the table whose target the viewer can name. */
    public Stream<Link> from(Table origin) {
        if (origin.name().equals(FieldType.Ref.ACCOUNTS)) {
            return Stream.empty();
        }
        Stream<Link> parts = origin.parts().entrySet().stream()
                .filter(part -> !accessRules(origin).hides(part.getKey()))
                .map(part -> new Link(
                        new Relationship.Part(
                                part.getKey(),
                                part.getValue().qualifiedName(),
                                requireNonNull(origin.definition().fields().get(part.getKey()))
                                                .type()
                                        instanceof FieldType.ObjectOf),
                        origin.visibility().bypassesRules() ? part.getValue().bypassingRules() : part.getValue(),
                        null));
        return Stream.concat(
                parts,
                model.catalog().relationshipsOf(origin.qualifiedName()).stream()
                        .filter(this::isOffered)
                        .sorted(Comparator.comparing(LinkResolver::isSecondary))
                        .flatMap(relationship -> targetOf(origin, relationship).stream()
                                .filter(target -> hasVisibleKey(origin, relationship, target))
                                .flatMap(target -> linksTo(origin, relationship, target))));
    }

    /** Returns the names of the relationships that the viewer could embed. */
    public List<String> names(Table origin) {
        return from(origin).filter(this::isReadable).map(this::nameOf).toList();
    }

    /**
     * Opens a junction table for the action. If it is a resource, its gates and scope apply. Otherwise it is treated as
     * a part of the parent.
     */
    public Table openJunction(Relationship.Junction junction, Action action) {
        List<Resource> resources = model.resources().stream()
                .filter(resource -> resource.table().qualifiedName().equals(junction.table()))
                .toList();
        Resource resource = resources.stream()
                .filter(one -> one.admits(viewer.caller(), action))
                .findFirst()
                .or(() -> resources.stream().findFirst())
                .orElse(null);
        return new Link(junction, model.find(junction.table()).orElseThrow(), resource).open(viewer, action);
    }

    /** Returns the preferred name for the link in a request. */
    public String nameOf(Link link) {
        if (link.relationship() instanceof Relationship.Part part) {
            return part.field();
        }
        if (link.relationship() instanceof Relationship.Computed computed) {
            return computed.routine().name().name();
        }
        if (link.isAccount()) {
            return requireNonNullElseGet(
                    declaredName(link), () -> accountName((Relationship.Direct) link.relationship()));
        }
        return requireNonNullElse(
                declaredName(link),
                link.resource() == null ? link.target().name() : link.resource().name());
    }

    /**
     * Returns the {@code name} or {@code name!hint} by which a query selects the link, or empty if none is unambiguous.
     */
    public Optional<String> spelling(Table origin, Link link) {
        List<String> spellings = new ArrayList<>(List.of(nameOf(link)));
        if (link.relationship() instanceof Relationship.Direct direct) {
            spellings.addAll(List.of(
                    direct.originColumns().get(0),
                    nameOf(link) + "!" + direct.key().name()));
        } else if (link.relationship() instanceof Relationship.Junction junction) {

            spellings.add(nameOf(link) + "!" + junction.toTarget().name());
        }
        return spellings.stream()
                .filter(spelling -> {
                    String[] name = spelling.split("!", 2);
                    try {
                        return find(origin, name[0], name.length > 1 ? name[1] : null)
                                .filter(link::equals)
                                .isPresent();
                    } catch (Failure ambiguous) {
                        return false;
                    }
                })
                .findFirst();
    }

    /**
     * Returns whether the relationship's key is visible. Following a hidden key would reveal its value, so the
     * relationship is hidden with it.
     */
    private boolean hasVisibleKey(Table origin, Relationship relationship, Table target) {
        AccessRules own = accessRules(origin);
        if (relationship instanceof Relationship.Direct direct) {
            return direct.originColumns().stream().noneMatch(own::hides)
                    && direct.targetColumns().stream().noneMatch(accessRules(target)::hides);
        }
        return !(relationship instanceof Relationship.Computed)
                || origin.relation().columnNames().stream().allMatch(own::shows);
    }

    /** A junction by a unique index gives way to every other relationship of the same name, as PostgREST does not have it. */
    private static boolean isSecondary(Relationship relationship) {
        return relationship instanceof Relationship.Junction junction && !junction.keyed();
    }

    /** A unique index makes a junction only of a table that the site declares or binds. */
    private boolean isOffered(Relationship relationship) {
        return !(relationship instanceof Relationship.Junction junction)
                || (junction.keyed() ? model.find(junction.table()).isPresent() : model.mentions(junction.table()));
    }

    /** Only a {@code user} field leads to the accounts. Any other foreign key to them is no relationship. */
    private Optional<Table> targetOf(Table origin, Relationship relationship) {
        boolean toAccount = relationship instanceof Relationship.Direct direct
                && direct.forwards()
                && direct.target().name().equals(FieldType.Ref.ACCOUNTS)
                && Optional.ofNullable(origin.definition()
                                .fields()
                                .get(direct.originColumns().get(0)))
                        .filter(Field::refersToAccount)
                        .isPresent();
        return toAccount ? model.accounts().map(AccountTable::shown) : model.find(relationship.target());
    }

    /** The account in {@code author_id} is called {@code author}, unless a column is. */
    private String accountName(Relationship.Direct direct) {
        String column = direct.originColumns().get(0);
        String stem = column.replaceFirst("(?<=.)(_id|Id)$", "");
        return model.catalog().relation(direct.origin()).column(stem).isPresent() ? column : stem;
    }

    private Stream<Link> linksTo(Table origin, Relationship relationship, Table target) {
        Link direct = new Link(relationship, target, null);
        if (direct.isAccount()) {
            return Stream.of(direct);
        }
        Stream<Link> byResource = model.resources().stream()
                .filter(resource -> resource.table().qualifiedName().equals(target.qualifiedName()))
                .map(resource -> new Link(relationship, target, resource));
        return switch (viewer.accessMode()) {
            case CLIENT -> byResource;
            case SCRIPT -> Stream.concat(Stream.of(direct), byResource);
            case SCHEMA -> {
                String schema = origin.qualifiedName().schema();
                boolean within = target.qualifiedName().schema().equals(schema)
                        && !(relationship instanceof Relationship.Junction junction
                                && !junction.table().schema().equals(schema));
                yield within ? Stream.of(direct) : Stream.empty();
            }
        };
    }

    private boolean matches(Table origin, Link link, String name, @Nullable String hint) {
        if (link.relationship() instanceof Relationship.Part part) {
            return part.field().equals(name);
        }
        boolean byTarget = link.target().name().equals(name)
                || (link.resource() != null && link.resource().name().equals(name));
        if (link.relationship() instanceof Relationship.Computed computed) {
            return computed.routine().name().name().equals(name);
        }
        if (link.relationship() instanceof Relationship.Junction junction) {
            return byTarget
                    && (hint == null
                            || hint.equals(junction.table().name())
                            || hint.equals(junction.toTarget().name())
                            || junction.toTarget().columns().equals(List.of(hint)));
        }
        Relationship.Direct direct = (Relationship.Direct) link.relationship();
        boolean byOwnColumn = direct.originColumns().equals(List.of(name));
        if (hint == null && name.equals(declaredName(link))) {
            return true;
        }
        if (link.isAccount()) {
            return hint == null && (byOwnColumn || name.equals(nameOf(link)));
        }
        if (origin.qualifiedName().equals(direct.target())) {
            // In a self-reference, the table's name means the children and the column's name means the parent.
            return direct.forwards()
                    ? hint == null && byOwnColumn
                    : byTarget
                            && (hint == null
                                    || direct.targetColumns().equals(List.of(hint))
                                    || hint.equals(direct.key().name()));
        }
        if (hint == null) {
            return byTarget
                    || (!link.target().relation().view()
                            && (byOwnColumn || direct.key().name().equals(name)));
        }
        return byTarget
                && (direct.key().name().equals(hint)
                        || direct.originColumns().equals(List.of(hint))
                        || direct.targetColumns().equals(List.of(hint)));
    }

    /** Returns the {@code as} or {@code inverse} name declared on the foreign key's field, or null if there is none. */
    private @Nullable String declaredName(Link link) {
        if (!(link.relationship() instanceof Relationship.Direct direct)
                || link.target().relation().view()) {
            return null;
        }
        return model.find(direct.key().table())
                .map(table ->
                        table.definition().fields().get(direct.key().columns().get(0)))
                .map(field -> field.type() instanceof FieldType.Ref ref
                        ? (direct.forwards() ? ref.as() : ref.inverse())
                        : null)
                .orElse(null);
    }

    private boolean isReadable(Link link) {
        return link.resource() == null
                || viewer.accessMode() != Viewer.AccessMode.CLIENT
                || link.resource().admits(viewer.caller(), Action.READ);
    }

    private static List<Link> prefer(List<Link> links, Predicate<Link> better) {
        return links.size() > 1 && links.stream().anyMatch(better)
                ? links.stream().filter(better).toList()
                : links;
    }

    /**
     * Returns the failure for a name that matches no relationship. It suggests only names that the viewer could use.
     */
    public Failure unknown(Table origin, String name, @Nullable String hint) {
        List<String> known = names(origin);
        String between = "between '" + origin.name() + "' and '" + name + "'";
        return ErrorCode.UNKNOWN_RELATIONSHIP
                .failure("Could not find a relationship " + between + " in the schema cache")
                .withDetails("Searched for a foreign key relationship " + between
                        + (hint == null ? "" : " using the hint '" + hint + "'") + " in the schema '"
                        + origin.qualifiedName().schema() + "', but no matches were found.")
                .withHint(known.contains(name) ? null : advice(origin, name, known));
    }

    private @Nullable String advice(Table origin, String name, List<String> known) {
        return junctionAdvice(origin, name)
                .or(() -> Spelling.nearest(name, known)
                        .map(nearest -> "Perhaps you meant '" + nearest + "' instead of '" + name + "'."))
                .orElse(
                        viewer.accessMode() == Viewer.AccessMode.CLIENT
                                ? "A related table can be embedded only if a foreign key joins the two, and it is a resource."
                                : null);
    }

    /** Says what to declare, if the name is that of a table which something short of a junction joins to the origin. */
    public Optional<String> junctionAdvice(Table origin, String name) {
        Stream<Table> targets = switch (viewer.accessMode()) {
            case CLIENT ->
                model.resources().stream()
                        .filter(resource -> resource.admits(viewer.caller(), Action.READ)
                                && (resource.name().equals(name)
                                        || resource.table().name().equals(name)))
                        .map(Resource::table);
            case SCRIPT -> model.tables().stream().filter(table -> table.name().equals(name));
            case SCHEMA ->
                model.declaredTables().stream()
                        .filter(table -> table.declared() && table.name().equals(name));
        };
        return targets.flatMap(target -> JunctionAdvice.between(model, origin, target).stream())
                .findFirst();
    }

    private AccessRules accessRules(Table table) {
        return new AccessRules(forRules ? table.bypassingRules() : table, viewer);
    }
}
