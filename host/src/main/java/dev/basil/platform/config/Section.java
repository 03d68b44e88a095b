package dev.basil.platform.config;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import dev.basil.util.text.Decoding;
import dev.basil.util.text.Json;
import dev.basil.util.text.Quantities;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** One YAML mapping in the settings file. It records which keys were read, so that it can reject all others. */
public final class Section {
    private static final long MAX_SIZE = 1L << 30;
    private static final Map<String, Boolean> FLAGS =
            Map.of("true", true, "yes", true, "on", true, "false", false, "no", false, "off", false);

    private final Path file;
    private final Variables variables;
    private final String prefix;
    private final int line;
    private final Map<String, NodeTuple> entries = new LinkedHashMap<>();
    private final Set<String> knownKeys = new HashSet<>();
    private final List<Section> children = new ArrayList<>();

    private Section(Path file, Variables variables, String prefix, @Nullable Node node) {
        this.file = file;
        this.variables = variables;
        this.prefix = prefix;
        this.line = node == null ? 1 : lineOf(node);
        if (node instanceof MappingNode mapping) {
            mapping.getValue().forEach(this::add);
        } else if (node != null && !node.getTag().equals(Tag.NULL)) {
            throw failureAt(
                    file,
                    line,
                    (prefix.isEmpty() ? "The file" : prefix.replaceFirst("\\.$", "")) + " must hold keys and values");
        }
    }

    public static Section of(Path file, Variables variables) {
        LoaderOptions options = new LoaderOptions();
        options.setMergeOnCompose(true);
        try {
            return new Section(file, variables, "", new Yaml(options).compose(new StringReader(Decoding.file(file))));
        } catch (MarkedYAMLException e) {
            throw failureAt(
                    file,
                    e.getProblemMark() == null ? 1 : e.getProblemMark().getLine() + 1,
                    "not valid YAML: " + e.getProblem());
        } catch (NoSuchFileException e) {
            throw ErrorCode.SITE.failure(
                    "There is no " + file + ". Run `basil init DIR` to start a site, or give --config FILE.");
        } catch (IOException | YAMLException e) {
            throw ErrorCode.SITE.failure("Cannot read " + file + ": " + e.getMessage());
        } catch (Failure e) {
            throw e.isInternal() ? e : ErrorCode.SITE.failure(file + ": " + e.message());
        }
    }

    public Section section(String key) {
        return child(key, node(key).orElse(null));
    }

    /** Returns an empty section, in which every key has its default. */
    public Section empty(String key) {
        return child(key, null);
    }

    public boolean isSection(String key) {
        return node(key).filter(MappingNode.class::isInstance).isPresent();
    }

    public List<Section> sections(String key) {
        return items(key).stream().map(item -> child(key + "[]", item)).toList();
    }

    public Set<String> keys() {
        return entries.keySet();
    }

    /** Returns every entry as text, for a mapping whose keys the site's author chooses. */
    public Map<String, String> texts() {
        Map<String, String> texts = new LinkedHashMap<>();
        keys().forEach(key -> texts.put(key, text(key, "")));
        return Collections.unmodifiableMap(texts);
    }

    /** Returns whether the key holds {@code false} in place of a section. */
    public boolean isOff(String key) {
        return node(key)
                .filter(ScalarNode.class::isInstance)
                .map(node -> scalar(key, node))
                .filter("false"::equalsIgnoreCase)
                .isPresent();
    }

    /**
     * Returns the key's text, or empty if the key is missing or its value is empty, as it is for an unset
     * <code>${VAR:-}</code>.
     */
    public Optional<String> text(String key) {
        return node(key).map(node -> scalar(key, node)).filter(text -> !text.isEmpty());
    }

    public String text(String key, String fallback) {
        return text(key).orElse(fallback);
    }

    /** Returns the key's list. A single value is read as a list of one. */
    public List<String> list(String key) {
        return node(key).filter(ScalarNode.class::isInstance).isPresent()
                ? text(key).stream().toList()
                : items(key).stream().map(item -> scalar(key, item)).toList();
    }

    /** Returns the key's list. A single value is read as comma-separated names. */
    public List<String> names(String key) {
        return node(key).filter(ScalarNode.class::isInstance).isPresent()
                ? list(key).stream()
                        .flatMap(text -> Stream.of(text.split(",")))
                        .map(String::strip)
                        .toList()
                : list(key);
    }

    public boolean has(String key) {
        return node(key).isPresent();
    }

    public boolean flag(String key, boolean fallback) {
        return parsed(key, text -> Optional.ofNullable(FLAGS.get(text.toLowerCase(Locale.ROOT))), "true or false")
                .orElse(fallback);
    }

    /** Returns the key's value, which must be one of the choices. The first choice is the default. */
    public String choice(String key, String... choices) {
        return parsed(key, text -> Optional.of(text).filter(List.of(choices)::contains), String.join(" or ", choices))
                .orElse(choices[0]);
    }

    public int count(String key, int fallback) {
        return number(key, fallback, 1, 999_999_999);
    }

    public int number(String key, int fallback, int min, int max) {
        return parsed(
                        key,
                        text -> Optional.of(text)
                                .filter(digits -> digits.matches("\\d{1,9}"))
                                .map(Integer::valueOf)
                                .filter(number -> number >= min && number <= max),
                        "a whole number from " + min + " to " + max)
                .orElse(fallback);
    }

    public Duration duration(String key, String fallback) {
        return parsed(key, Quantities::duration, "a duration such as 30s or 5m")
                .or(() -> Quantities.duration(fallback))
                .orElseThrow();
    }

    public int size(String key, String fallback) {
        return parsed(
                        key,
                        text -> Quantities.size(text).filter(size -> size <= MAX_SIZE),
                        "a size such as 10MB, up to 1GB")
                .or(() -> Quantities.size(fallback))
                .orElseThrow()
                .intValue();
    }

    public Optional<Path> path(String key, Path base) {
        return parsed(
                key,
                text -> Optional.of(text)
                        .filter(name -> name.indexOf(0) < 0)
                        .map(name -> base.resolve(name).normalize()),
                "a path");
    }

    public <T> Optional<T> parsed(String key, Function<String, Optional<T>> parser, String expected) {
        return text(key)
                .map(text -> parser.apply(text)
                        .orElseThrow(() -> mistake(key, "must be " + expected + ", not " + Json.quote(text))));
    }

    /** Returns the key's full name, such as {@code database.url}. */
    public String nameOf(String key) {
        return prefix + key;
    }

    public Failure mistake(String key, String problem) {
        NodeTuple entry = entries.get(key);
        return failureAt(file, entry == null ? line : lineOf(entry.getKeyNode()), prefix + key + " " + problem);
    }

    /** Returns the full name of every key that has been asked for, here and in nested sections. */
    public Stream<String> knownNames() {
        return Stream.concat(
                knownKeys.stream().map(this::nameOf), children.stream().flatMap(Section::knownNames));
    }

    /** Throws if this section or a nested one has a key that was never read. Call it after reading all settings. */
    public void refuseUnknownKeys() {
        for (String key : keys()) {
            if (!knownKeys.contains(key)) {
                throw mistake(key, "is an unknown key. " + Spelling.advice(key, knownKeys));
            }
        }
        children.forEach(Section::refuseUnknownKeys);
    }

    private void add(NodeTuple entry) {
        if (!(entry.getKeyNode() instanceof ScalarNode key)) {
            throw failureAt(file, lineOf(entry.getKeyNode()), "a key must be a plain name");
        }
        if (entries.put(key.getValue(), entry) != null) {
            throw mistake(key.getValue(), "is given twice");
        }
    }

    private Optional<Node> node(String key) {
        knownKeys.add(key);
        Optional<String> override = variables.override(prefix + key);
        if (override.isPresent()) {
            return override.map(text ->
                    new ScalarNode(Tag.STR, text.replace("${", "$${"), null, null, DumperOptions.ScalarStyle.PLAIN));
        }
        return Optional.ofNullable(entries.get(key))
                .map(NodeTuple::getValueNode)
                .filter(node -> !node.getTag().equals(Tag.NULL));
    }

    private List<Node> items(String key) {
        Optional<Node> node = node(key);
        if (node.isPresent() && !(node.get() instanceof SequenceNode)) {
            throw mistake(key, "must be a list");
        }
        return node.map(list -> ((SequenceNode) list).getValue()).orElse(List.of());
    }

    private Section child(String key, @Nullable Node node) {
        Section child = new Section(file, variables, prefix + key + ".", node);
        children.add(child);
        return child;
    }

    private String scalar(String key, Node node) {
        if (!(node instanceof ScalarNode scalar)) {
            throw mistake(key, "must be a single value");
        }
        return variables.expand(scalar.getValue(), problem -> mistake(key, problem));
    }

    private static int lineOf(Node node) {
        return node.getStartMark() == null ? 1 : node.getStartMark().getLine() + 1;
    }

    private static Failure failureAt(Path file, int line, String message) {
        return ErrorCode.SITE.failure(file + ":" + line + ": " + message);
    }
}
