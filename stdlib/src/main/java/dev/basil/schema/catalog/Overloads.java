package dev.basil.schema.catalog;

import static java.util.stream.Collectors.joining;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The database functions that share a name. The names of a call's arguments decide which one is called. */
public record Overloads(Catalog catalog, QualifiedName name) {
    public Stream<Routine> all() {
        return callable().filter(routine -> routine.name().equals(name));
    }

    /**
     * Returns the function that takes these arguments or, failing that, the one whose single unnamed parameter takes
     * the whole request body. An argument with the empty name also matches an unnamed parameter.
     *
     * @param bodyTypes the SQL types as which the body could be passed, or empty if it cannot be passed
     * @throws Failure if there is no such function, or more than one
     */
    public Routine choose(Set<String> arguments, List<String> bodyTypes) {
        boolean rawBody = !bodyTypes.isEmpty() && !bodyTypes.contains("json");
        List<Routine> matches =
                all().filter(routine -> !rawBody && accepts(routine, arguments)).toList();
        if (matches.isEmpty()) {
            matches = all().filter(routine -> routine.takesBody()
                            && bodyTypes.contains(
                                    routine.parameters().get(0).type().sql()))
                    .toList();
        }
        if (matches.size() > 1) {
            throw ErrorCode.AMBIGUOUS_FUNCTION
                    .failure("Could not choose the best candidate function between: "
                            + matches.stream().map(Overloads::signature).collect(joining(", ")))
                    .withHint(
                            "Try renaming the parameters or the function itself in the database so function overloading can be resolved");
        }
        return matches.stream().findFirst().orElseThrow(() -> unknown(new TreeSet<>(arguments), bodyTypes, rawBody));
    }

    private Stream<Routine> callable() {
        return catalog.routines().stream()
                .filter(routine -> routine.name().schema().equals(name.schema())
                        && (routine.takesBody()
                                || routine.parameters().stream()
                                        .noneMatch(parameter -> parameter.name().isEmpty())));
    }

    private static boolean accepts(Routine routine, Set<String> arguments) {
        return names(routine).containsAll(arguments)
                && routine.parameters().stream()
                        .allMatch(parameter -> !parameter.required() || arguments.contains(parameter.name()));
    }

    private static List<String> names(Routine routine) {
        return routine.parameters().stream()
                .map(Routine.Parameter::name)
                .sorted()
                .toList();
    }

    private static String signature(Routine routine) {
        return routine.name()
                + routine.parameters().stream()
                        .map(parameter ->
                                parameter.name() + " => " + parameter.type().sql())
                        .collect(joining(", ", "(", ")"));
    }

    private Failure unknown(Set<String> arguments, List<String> bodyTypes, boolean rawBody) {
        String list = String.join(", ", arguments);
        String named = arguments.isEmpty()
                ? " without parameters"
                : " with parameter" + (arguments.size() > 1 ? "s " : " ") + list;
        String unnamed = " with a single unnamed " + String.join("/", bodyTypes) + " parameter";
        String searched = rawBody ? unnamed : bodyTypes.isEmpty() ? named : named + " or" + unnamed;
        return ErrorCode.UNKNOWN_FUNCTION
                .failure("Could not find the function " + name
                        + (rawBody ? "" : arguments.isEmpty() ? " without parameters" : "(" + list + ")")
                        + " in the schema cache")
                .withDetails("Searched for the function " + name + searched
                        + ", but no matches were found in the schema cache.")
                .withHint(
                        rawBody
                                ? null
                                : nearest(list)
                                        .map(nearest -> "Perhaps you meant to call the function " + name.schema() + "."
                                                + nearest)
                                        .orElse(null));
    }

    private Optional<String> nearest(String arguments) {
        List<String> forms =
                all().map(routine -> String.join(", ", names(routine))).toList();
        if (forms.isEmpty()) {
            return Spelling.nearest(
                    name.name(),
                    callable().map(routine -> routine.name().name()).toList());
        }
        return Spelling.closest(arguments, forms)
                .filter(form -> !arguments.isEmpty() && !form.isEmpty())
                .map(form -> name.name() + "(" + form + ")");
    }
}
