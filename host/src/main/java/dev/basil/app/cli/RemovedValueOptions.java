package dev.basil.app.cli;

import static java.util.stream.Collectors.joining;

import dev.basil.model.Model;
import dev.basil.ops.migration.MigrationDraft;
import dev.basil.ops.migration.RemovedValue;
import dev.basil.ops.migration.TableChanges;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** Decides what {@code migrate generate} does with the enum values that are no longer declared, by options or by asking. */
final class RemovedValueOptions {
    @Option(
            names = "--map-value",
            paramLabel = "TABLE.COLUMN:OLD=NEW",
            description = "Change a removed enum value to another.")
    Map<String, String> mapped = new LinkedHashMap<>();

    @Option(
            names = "--clear-value",
            paramLabel = "TABLE.COLUMN:OLD",
            description = "Change a removed enum value to null.")
    List<String> cleared = new ArrayList<>();

    @Option(
            names = "--keep-value",
            paramLabel = "TABLE.COLUMN:OLD",
            description = "Leave a removed enum value in its rows.")
    List<String> kept = new ArrayList<>();

    /** Returns what the options say to do with each value that they name, which only another database may hold. */
    Map<RemovedValue, MigrationDraft> given(Model model) {
        Map<RemovedValue, MigrationDraft> answers = new LinkedHashMap<>();
        BiConsumer<String, Function<RemovedValue, MigrationDraft>> answer = (name, draft) -> {
            RemovedValue removed = RemovedValue.named(name, model);
            if (answers.put(removed, draft.apply(removed)) != null) {
                throw ErrorCode.SITE.failure("Two options say what to do with " + removed.describe());
            }
        };
        mapped.forEach((name, replacement) -> answer.accept(name, removed -> removed.replacedBy(replacement)));
        cleared.forEach(name -> answer.accept(name, removed -> removed.replacedBy(null)));
        kept.forEach(name -> answer.accept(name, RemovedValue::kept));
        return answers;
    }

    /**
     * Asks what to do with each value that rows hold.
     *
     * @throws Failure if nobody answers
     */
    static List<MigrationDraft> ask(Map<RemovedValue, Long> held) {
        List<MigrationDraft> answers = new ArrayList<>();
        held.forEach((removed, rows) -> {
            String question = describe(removed, rows) + ". Change it to " + String.join(", ", removed.choices())
                    + (removed.field().required() ? "" : ", null") + ", or keep it? ";
            String answer = Prompt.atTerminal(question).map(String::strip).orElseThrow(() -> refusal(held));
            answers.add(
                    removed.choices().contains(answer)
                                    || !List.of("keep", "null").contains(answer)
                            ? removed.replacedBy(answer)
                            : answer.equals("keep") ? removed.kept() : removed.replacedBy(null));
        });
        return answers;
    }

    static String describe(RemovedValue removed, long rows) {
        return TableChanges.counted(rows, "row") + (rows == 1 ? " holds " : " hold ") + removed.describe()
                + ", which its enum no longer has";
    }

    private static Failure refusal(Map<RemovedValue, Long> held) {
        RemovedValue first = held.keySet().iterator().next();
        return ErrorCode.SITE.failure("Rows hold values that were removed, so nothing was written."
                + held.entrySet().stream()
                        .map(entry -> "\n  " + describe(entry.getKey(), entry.getValue()))
                        .collect(joining())
                + "\nFor each, add --map-value " + first.name() + "="
                + first.choices().get(0) + " to change it, --clear-value "
                + first.name() + " to make it null, or --keep-value " + first.name() + ".");
    }
}
