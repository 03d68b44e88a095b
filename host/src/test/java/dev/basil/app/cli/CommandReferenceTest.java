package dev.basil.app.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.ManualPage;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** Holds the manual's list of commands to the commands that exist. */
class CommandReferenceTest {
    private final ManualPage page = ManualPage.named("reference/cli.md");
    private final CommandLine basil = Main.commandLine("");

    /** Each is a command's words, with its arguments and flags. */
    private final List<String> usages = page.rows("| Command | Does |").stream()
            .flatMap(row -> ManualPage.code(row.get(0)).stream())
            .filter(usage -> !usage.startsWith("--"))
            .toList();

    @Test
    void everyCommandIsListed() {
        assertThat(below(basil).filter(command -> command.getSubcommands().isEmpty()))
                .map(command -> command.getCommandSpec().qualifiedName().replaceFirst("basil ", ""))
                .hasSizeGreaterThan(40)
                .allSatisfy(name ->
                        assertThat(usages).anyMatch(usage -> usage.matches(name.replace(" ", " .*\\b") + "\\b.*")));
    }

    @Test
    void everyFlagIsExplainedOnSomePage() {
        String manual = ManualPage.below(Path.of("../docs")).stream()
                .map(ManualPage::text)
                .collect(joining());

        assertThat(below(basil).flatMap(command -> command.getCommandSpec().optionsMap().keySet().stream()))
                .filteredOn(flag -> !Pattern.compile("[ `\\[]" + flag + "[ `=\\]\\n]")
                        .matcher(manual)
                        .find())
                .isEmpty();
    }

    @Test
    void everyListedCommandAndFlagExists() {
        for (String usage : usages) {
            CommandLine command = basil;
            for (String word : usage.split("[ \\[\\]]+")) {
                if (word.startsWith("--")) {
                    assertThat(command.getCommandSpec().optionsMap()).as(usage).containsKey(word);
                } else if (word.matches("[a-z-]+")
                        && !usage.contains("|")
                        && !command.getSubcommands().isEmpty()) {
                    assertThat(command.getSubcommands()).as(usage).containsKey(word);
                    command = command.getSubcommands().get(word);
                }
            }
        }
    }

    private static Stream<CommandLine> below(CommandLine parent) {
        return parent.getSubcommands().values().stream()
                .flatMap(command -> Stream.concat(Stream.of(command), below(command)));
    }
}
