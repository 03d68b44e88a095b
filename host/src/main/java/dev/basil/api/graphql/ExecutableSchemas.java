package dev.basil.api.graphql;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.model.Model;
import dev.basil.plan.Viewer;
import dev.basil.platform.config.Mode;
import dev.basil.query.QuerySettings;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import graphql.GraphQL;
import graphql.GraphqlErrorBuilder;
import graphql.execution.DataFetcherResult;
import graphql.execution.preparsed.PreparsedDocumentEntry;
import graphql.schema.DataFetcher;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.idl.FieldWiringEnvironment;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaGenerator;
import graphql.schema.idl.SchemaParser;
import graphql.schema.idl.WiringFactory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Builds the executable schema for one kind of caller. Root fields ask the database; all others pick from what it gave. */
final class ExecutableSchemas implements WiringFactory {
    private static final Logger LOG = LoggerFactory.getLogger(ExecutableSchemas.class);
    private static final int PARSED_CHARACTERS = 256 * 1024;

    private final Map<String, RootField> roots;
    private final Mode mode;

    private ExecutableSchemas(Map<String, RootField> roots, Mode mode) {
        this.roots = roots;
        this.mode = mode;
    }

    static GraphQL of(QuerySettings queries, Mode mode, Model model, Viewer viewer) {
        List<TableType> tableTypes = SchemaScanner.of(model, viewer);
        Map<String, RootField> roots = RootField.of(tableTypes, queries.aggregates());
        RuntimeWiring.Builder wiring =
                RuntimeWiring.newRuntimeWiring().strictMode(false).wiringFactory(new ExecutableSchemas(roots, mode));
        JsonScalar.all().forEach(wiring::scalar);
        Cache<String, PreparsedDocumentEntry> parsed = Caffeine.newBuilder()
                .maximumWeight(PARSED_CHARACTERS)
                .weigher((String query, PreparsedDocumentEntry entry) -> query.length())
                .build();
        return GraphQL.newGraphQL(new SchemaGenerator()
                        .makeExecutableSchema(
                                new SchemaParser().parse(SchemaText.of(queries, model.catalog(), tableTypes, roots)),
                                wiring.build()))
                .preparsedDocumentProvider((input, parse) ->
                        CompletableFuture.completedFuture(parsed.get(input.getQuery(), query -> parse.apply(input))))
                .build();
    }

    @Override
    public DataFetcher<?> getDefaultDataFetcher(FieldWiringEnvironment field) {
        RootField root = field.getParentType().getName().matches("Query|Mutation")
                ? roots.get(field.getFieldDefinition().getName())
                : null;
        return root != null
                ? asked -> answer(root, asked)
                : asked -> asked.getSource() instanceof JsonNode row
                        ? picked(row.path(asked.getField().getResultKey()), asked)
                        : null;
    }

    private DataFetcherResult<Object> answer(RootField root, DataFetchingEnvironment field) {
        try {
            Operation operation = requireNonNull(field.getGraphQlContext().get(Operation.class));
            return DataFetcherResult.newResult()
                    .data(picked(operation.answer(root, field), field))
                    .build();
        } catch (RuntimeException thrown) {
            Failure failure = thrown instanceof Failure known
                    ? known
                    : ErrorCode.SITE.failure("Basil failed unexpectedly; the log has the cause");
            if (failure.status() >= 500) {
                LOG.error(
                        "{} failed: {}",
                        field.getField().getName(),
                        failure.message(),
                        thrown instanceof Failure ? null : thrown);
            }
            return DataFetcherResult.newResult()
                    .error(GraphqlErrorBuilder.newError(field)
                            .message(
                                    "%s",
                                    failure.isInternal() && !mode.showsErrorDetails()
                                            ? "Internal server error"
                                            : failure.message())
                            .extensions(extensions(failure))
                            .build())
                    .build();
        }
    }

    private static Map<String, Object> extensions(Failure failure) {
        Map<String, Object> extensions = new LinkedHashMap<>(Map.of("code", "HTTP-" + failure.plainStatus()));
        Optional.ofNullable(failure.hint()).ifPresent(hint -> extensions.put("hint", hint));
        if (!failure.errors().isEmpty()) {
            extensions.put("errors", failure.errors());
        }
        return extensions;
    }

    private static @Nullable Object picked(JsonNode value, DataFetchingEnvironment field) {
        return GraphQLTypeUtil.simplePrint(field.getFieldType()).endsWith("Aggregate")
                ? grouped(value.isArray() ? value.path(0) : value)
                : plain(value);
    }

    /** Puts each aggregate's columns in an object of its own. */
    private static JsonNode grouped(JsonNode row) {
        ObjectNode grouped = Json.object();
        row.forEachEntry((key, value) -> {
            int joint = key.indexOf(SelectionReader.JOINT);
            (joint < 0 ? grouped : grouped.withObjectProperty(key.substring(0, joint)))
                    .set(key.substring(joint + 1), value);
        });
        return grouped;
    }

    private static @Nullable Object plain(JsonNode value) {
        return switch (value.getNodeType()) {
            case NULL, MISSING -> null;
            case STRING -> value.textValue();
            case BOOLEAN -> value.booleanValue();
            case ARRAY -> value.valueStream().map(ExecutableSchemas::plain).toList();
            default -> value;
        };
    }
}
