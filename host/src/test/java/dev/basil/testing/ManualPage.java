package dev.basil.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A page of Markdown, read for its examples, tables and links. */
public record ManualPage(Path file) {
    public static final ManualPage README = new ManualPage(Path.of("../README.md"));

    private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w*)\\R(.*?)^```$");
    private static final Pattern NAMED = Pattern.compile("(?s)(?://|#|<!--) (sites/\\S+|basil\\.yaml)\\V*\\R(.*)");
    private static final Pattern COMMAND = Pattern.compile("(?m)^\\$ (.*(?:\\R> .*)*)\\R((?:(?!\\$ ).*\\R)*)");
    private static final Pattern LINK = Pattern.compile("]\\((?!\\w+:)([^)\\s]+)\\)");

    /** Something that the page tells its reader to do. */
    public sealed interface Step {}

    /** A block whose first line names the file that it is. */
    public record SiteFile(String path, String text) implements Step {
        public boolean isSettings() {
            return path.equals("basil.yaml");
        }
    }

    /** A line of a {@code console} block, with the output below it. */
    public record Command(String line, String output) implements Step {
        /** Compares without white space, and lets an ellipsis stand for any text. */
        public void expect(String actual) {
            String pattern = Stream.of(output.replaceAll("\\s", "").split("…", -1))
                    .map(Pattern::quote)
                    .collect(joining(".*"));
            assertThat(actual.replaceAll("\\s", ""))
                    .withFailMessage("$ %s%nThe manual shows:%n%sThe output is:%n%s", line, output, actual)
                    .matches(pattern);
        }
    }

    public static ManualPage named(String path) {
        return new ManualPage(Path.of("../docs", path));
    }

    /** Returns the README and every page of the manual. */
    public static List<ManualPage> all() {
        return Stream.concat(Stream.of(README), below(Path.of("../docs")).stream())
                .toList();
    }

    /** Returns the pages in a folder and below, other than those of installed packages. */
    public static List<ManualPage> below(Path folder) {
        try (Stream<Path> files = TestSite.unchecked(() -> Files.walk(folder))) {
            return files.filter(file -> file.toString().endsWith(".md"))
                    .filter(file -> !folder.relativize(file).toString().contains("node_modules"))
                    .sorted()
                    .map(ManualPage::new)
                    .toList();
        }
    }

    public String text() {
        return TestSite.unchecked(() -> Files.readString(file));
    }

    public List<Step> steps() {
        List<Step> steps = new ArrayList<>();
        for (MatchResult block : BLOCK.matcher(text()).results().toList()) {
            Matcher named = NAMED.matcher(block.group(2));
            if (block.group(1).equals("console")) {
                COMMAND.matcher(block.group(2))
                        .results()
                        .forEach(command ->
                                steps.add(new Command(command.group(1).replace("\n> ", "\n"), command.group(2))));
            } else if (named.matches()) {
                steps.add(new SiteFile(named.group(1), named.group(2)));
            }
        }
        return steps;
    }

    public <T extends Step> List<T> steps(Class<T> kind) {
        return steps().stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    public List<String> blocks(String language) {
        return BLOCK.matcher(text())
                .results()
                .filter(block -> block.group(1).equals(language))
                .map(block -> block.group(2))
                .toList();
    }

    /** Returns the cells of each row of the tables whose header starts with this text. */
    public List<List<String>> rows(String header) {
        return Stream.of(text().split("\n\n"))
                .filter(paragraph -> paragraph.startsWith(header))
                .flatMap(table -> table.lines().skip(2))
                .map(row -> List.of(row.substring(2).split(" \\|( |$)")))
                .toList();
    }

    /** Returns what stands between backticks in the text. */
    public static List<String> code(String text) {
        return Pattern.compile("`([^`]+)`")
                .matcher(text)
                .results()
                .map(span -> span.group(1))
                .toList();
    }

    /** Returns the relative links that lead to no file, or to no heading in it. */
    public List<String> brokenLinks() {
        return LINK.matcher(prose())
                .results()
                .map(link -> link.group(1))
                .filter(link -> {
                    String[] parts = link.split("#", 2);
                    Path target = parts[0].isEmpty() ? file : file.resolveSibling(parts[0]);
                    return !Files.exists(target)
                            || (parts.length == 2
                                    && !new ManualPage(target).anchors().contains(parts[1]));
                })
                .toList();
    }

    private List<String> anchors() {
        return prose().lines()
                .filter(line -> line.startsWith("#"))
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("^#+ |[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    private String prose() {
        return BLOCK.matcher(text()).replaceAll("");
    }

    @Override
    public String toString() {
        return file.toString();
    }
}
