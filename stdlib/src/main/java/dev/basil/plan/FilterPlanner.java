package dev.basil.plan;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.model.FieldEncryption;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.error.ErrorCode;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a {@link Condition} into a {@link Filter}, resolving its names in one {@link TableScope}. */
final class FilterPlanner {
    private final Planner planner;
    private final TableScope scope;
    private final Function<String, Optional<ReadPlan>> embeds;

    private final boolean trusted;

    /** Whether the condition is inside an odd number of NOTs. */
    private final boolean negated;

    /** {@code embeds} gives the plan of an embed by name, since a condition may test one for null. */
    FilterPlanner(Planner planner, TableScope scope, Function<String, Optional<ReadPlan>> embeds) {
        this(planner, scope, embeds, false, false);
    }

    FilterPlanner(Planner planner, TableScope scope) {
        this(planner, scope, name -> Optional.empty());
    }

    private FilterPlanner(
            Planner planner,
            TableScope scope,
            Function<String, Optional<ReadPlan>> embeds,
            boolean trusted,
            boolean negated) {
        this.planner = planner;
        this.scope = scope;
        this.embeds = embeds;
        this.trusted = trusted;
        this.negated = negated;
    }

    /** Returns a planner for a rule's condition, which reads other tables without applying their rules. */
    static FilterPlanner trusted(Planner planner, TableScope scope) {
        return new FilterPlanner(planner, scope, name -> Optional.empty(), true, false);
    }

    boolean isTrusted() {
        return trusted;
    }

    /** Returns a planner for a part of this condition that refers to another table. */
    FilterPlanner within(TableScope inner) {
        return new FilterPlanner(planner, inner, name -> Optional.empty(), trusted, negated);
    }

    Filter plan(Condition condition) {
        if (condition instanceof Condition.Comparison comparison) {
            return ofEmbed(comparison).or(() -> ofEncrypted(comparison)).orElseGet(() -> ofField(comparison));
        }
        if (condition instanceof Condition.And and) {
            return Filter.allOf(and.conditions().stream().map(this::plan).toList());
        }
        if (condition instanceof Condition.Or or) {
            return Filter.anyOf(or.conditions().stream().map(this::plan).toList());
        }
        if (condition instanceof Condition.Not not) {
            return new FilterPlanner(planner, scope, embeds, trusted, !negated)
                    .plan(not.condition())
                    .negated();
        }
        if (condition instanceof Condition.Search search) {
            return new SearchPlanner(scope).plan(search);
        }
        if (condition instanceof Condition.HasRole wanted) {
            return Filter.of(planner.viewer().caller().hasRole(wanted.roles()));
        }
        if (condition instanceof Condition.HasClaim wanted) {
            if (planner.parameters() != null) {
                throw Parameters.notCacheable();
            }
            return planner.viewer()
                    .caller()
                    .hasClaim(wanted.name(), wanted.values())
                    .map(Filter::of)
                    .orElseGet(this::missingClaimFilter);
        }
        CallerValues values = new CallerValues(planner.viewer());
        if (condition instanceof Condition.Granted grant) {
            return plan(Condition.compare(
                    grant.column(),
                    Operator.IN,
                    values.granted(
                            grant, scope.field(FieldPath.of(grant.column())).type())));
        }
        Filter exists = condition instanceof Condition.Related related
                ? planner.related(related, scope, this)
                : planner.exists((Condition.Exists) condition, scope, this);
        // In a cached plan the claims are parameters, and that plan is not used for a caller who lacks one.
        return negated && planner.parameters() == null && values.lacksClaimOf(condition)
                ? missingClaimFilter()
                : exists;
    }

    /**
     * Returns the filter that replaces a test of a missing claim. It is false, or true if a NOT will invert it, so that
     * the test never lets a row through.
     */
    private Filter missingClaimFilter() {
        return Filter.of(negated);
    }

    /**
     * Plans a comparison that names an embed, or returns empty if it names none. A name that is both an embed and a
     * column means the embed only when it is tested for null.
     */
    private Optional<Filter> ofEmbed(Condition.Comparison comparison) {
        String name = comparison.field().column();
        Optional<Filter> exists =
                comparison.field().steps().isEmpty() ? embeds.apply(name).map(Planner::anyRowOf) : Optional.empty();
        if (comparison.operand() == Operand.Truth.NULL) {
            return exists.map(Filter.Not::new);
        }
        if (comparison.operand() == Operand.Truth.NOT_NULL) {
            return exists;
        }
        if (exists.isPresent() && !scope.has(name)) {
            throw ErrorCode.EMBED_FILTER
                    .failure("Bad operator on the '" + name + "' embedded resource")
                    .withDetails("Only is null or not is null filters are allowed on embedded resources");
        }
        return Optional.empty();
    }

    /** Plans a test of an indexed, encrypted field for equality. Returns empty for any other comparison. */
    private Optional<Filter> ofEncrypted(Condition.Comparison comparison) {
        FieldEncryption.EncryptedField encrypted = scope.table()
                .options()
                .encryption()
                .find(comparison.field().column())
                .filter(found -> found.cipher().isDeterministic()
                        && comparison.field().steps().isEmpty())
                .orElse(null);
        if (encrypted == null) {
            return Optional.empty();
        }
        Expression field = scope.selected(comparison.field().column());
        if (comparison.operand() == Operand.Truth.NULL || comparison.operand() == Operand.Truth.NOT_NULL) {
            return Optional.of(new Filter.Is(field, (Operand.Truth) comparison.operand()));
        }
        if (!Set.of(Operator.EQ, Operator.IN).contains(comparison.operator())
                || comparison.quantifier() == Condition.Quantifier.ALL) {
            throw ErrorCode.BAD_REQUEST.failure(scope.table().name() + "."
                    + comparison.field().column() + " is encrypted, so it can be tested only with eq and in");
        }
        if (planner.parameters() != null) {
            throw Parameters.notCacheable();
        }
        return Optional.of(new CallerValues(planner.viewer())
                .bind(
                        comparison.operand(),
                        comparison.operator(),
                        encrypted.field().type().storage())
                .<Filter>map(operand -> new Filter.In(
                        field,
                        storedForms(encrypted, operand)
                                .map(text -> new Expression.Literal(text, DataType.TEXT))
                                .toList()))
                .orElseGet(this::missingClaimFilter));
    }

    private static Stream<String> storedForms(FieldEncryption.EncryptedField field, Operand operand) {
        if (operand instanceof Operand.Items list) {
            return list.items().stream().flatMap(item -> storedForms(field, item));
        }
        if (operand instanceof Operand.Text text) {
            return field.storedForms(TextNode.valueOf(text.text())).stream();
        }
        if (operand instanceof Operand.Data data) {
            return field.storedForms(data.value()).stream();
        }
        throw ErrorCode.BAD_REQUEST.failure(
                field.field().name() + " is encrypted, so it can be compared only with a value");
    }

    private Filter ofField(Condition.Comparison comparison) {
        Expression field = scope.field(comparison.field());
        Operator operator =
                TypeRules.meansContainment(comparison.operator(), field.type()) ? Operator.CS : comparison.operator();
        OperatorPlanner operators = new OperatorPlanner(scope.catalog());
        operators.requireAvailable(operator);
        TypeRules.check(operator, field.type());
        if (comparison.operand() instanceof Operand.Truth truth) {
            TypeRules.check(truth, field.type());
            return new Filter.Is(field, truth);
        }
        boolean deferred = planner.parameters() != null && Parameters.appearIn(comparison.operand());
        if (deferred && !Parameters.canStandFor(operator, comparison.operand())) {
            throw Parameters.notCacheable();
        }
        Operand operand = deferred
                ? comparison.operand()
                : new CallerValues(planner.viewer())
                        .bind(comparison.operand(), operator, field.type())
                        .orElse(null);
        if (operand == null) {
            return missingClaimFilter();
        }
        if (operator.family() == Operator.Family.TEMPLATE) {
            return operators.filter(field, operator, operand);
        }
        if (!(operand instanceof Operand.Items list)) {
            return single(field, operator, comparison.language(), operand);
        }
        boolean all = comparison.quantifier() == Condition.Quantifier.ALL;
        Operator each = operator == Operator.IN ? Operator.EQ : operator;
        List<Expression> values =
                list.items().stream().map(item -> value(item, each, field)).toList();
        if (each == Operator.EQ
                && !all
                && !field.type().is(DataType.Kind.ARRAY)
                && values.stream().allMatch(Expression.Bound.class::isInstance)) {
            return new Filter.In(
                    field, values.stream().map(Expression.Bound.class::cast).toList());
        }
        List<Filter> filters = values.stream()
                .<Filter>map(value -> compare(field, each, value))
                .toList();
        return all ? new Filter.And(filters) : new Filter.Or(filters);
    }

    /** Builds a comparison. A substring operator becomes a LIKE pattern, with the wildcards in its text escaped. */
    private static Filter compare(Expression field, Operator operator, Expression value) {
        if (operator.family() != Operator.Family.SUBSTRING) {
            return new Filter.Compare(field, operator, value);
        }
        return new Filter.Compare(
                field,
                operator.word().startsWith("i") ? Operator.ILIKE : Operator.LIKE,
                value instanceof Expression.Parameter ? value : FilterValues.substringPattern(operator, value));
    }

    private Filter single(Expression field, Operator operator, @Nullable String language, Operand operand) {
        Expression value = value(operand, operator, field);
        if (operator.family() != Operator.Family.SEARCH) {
            return compare(field, operator, value);
        }
        String query = value instanceof Expression.Literal literal ? literal.text() : null;
        if (query == null) {
            throw ErrorCode.BAD_REQUEST.failure(operator.word() + " needs text to search for");
        }
        return new Filter.Search(field, operator, language, query, new SearchPlanner(scope).indexOf(field));
    }

    private Expression value(Operand operand, Operator operator, Expression field) {
        Parameters parameters = planner.parameters();
        if (parameters != null && Parameters.appearIn(operand)) {
            return parameters.add(operand, operator, field, scope.table().relation());
        }
        if (operand instanceof Operand.Outer outer) {
            TableScope around = requireNonNullElse(scope.outer(), scope);
            return (trusted ? around.with(TableScope.Masks.TRUSTED) : around).field(FieldPath.of(outer.column()));
        }
        if (operand instanceof Operand.Sibling sibling) {
            return scope.field(FieldPath.of(sibling.column()));
        }
        return FilterValues.of(operand, operator, field.type(), planner.viewer().zone());
    }
}
