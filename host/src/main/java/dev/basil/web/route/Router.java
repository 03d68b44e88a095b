package dev.basil.web.route;

import static java.util.Objects.requireNonNull;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.UrlEncoding;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the route for a path. A literal segment beats a dynamic one, which beats an id, which beats a subtree. */
public final class Router {
    private static final Pattern DYNAMIC = Pattern.compile("\\[([A-Za-z_$][\\w$]*)]");

    private final Node root = new Node();
    private final Node overridable = new Node();
    private final List<Route> routes;

    public record Match(Route route, Map<String, String> params) {}

    private static final class Node {
        final Map<String, Node> literals = new HashMap<>();
        final Map<Integer, String> names = new HashMap<>();

        @Nullable
        Node dynamic;

        @Nullable
        Node item;

        @Nullable
        Node subtree;

        @Nullable
        Route route;

        Node child(String segment) {
            if (Route.SUBTREE.equals("/" + segment)) {
                subtree = subtree == null ? new Node() : subtree;
                return subtree;
            }
            if (segment.startsWith(":")) {
                item = item == null ? new Node() : item;
                return item;
            }
            if (segment.startsWith("[")) {
                dynamic = dynamic == null ? new Node() : dynamic;
                return dynamic;
            }
            return literals.computeIfAbsent(segment, literal -> new Node());
        }
    }

    /** @throws Failure if two routes have one path, or a path is malformed */
    public Router(List<Route> routes) {
        routes.forEach(route -> add(route.overridable() ? overridable : root, route));
        this.routes = routes.stream()
                .filter(route -> !route.overridable() || !isOverridden(route))
                .filter(route -> !route.source().equals(Route.FALLBACK))
                .sorted(Comparator.comparing(Route::displayPath))
                .toList();
    }

    public List<Route> routes() {
        return routes;
    }

    /** Finds the route for a request. Its path decides, except between an overridable route and another. */
    public Optional<Match> find(String method, String path) {
        List<String> segments = UrlEncoding.segments(path);
        Optional<Match> ordinary = match(root, segments);
        return ordinary.filter(match -> match.route().endpoint(method).isPresent())
                .or(() -> match(overridable, segments)
                        .filter(match -> ordinary.isEmpty()
                                || match.route().endpoint(method).isPresent()))
                .or(() -> ordinary);
    }

    private boolean isOverridden(Route route) {
        return route.methods().stream()
                .noneMatch(method ->
                        find(method, route.path()).orElseThrow().route().overridable());
    }

    private static Optional<Match> match(Node tree, List<String> segments) {
        Node node = find(tree, segments, 0);
        if (node == null) {
            return Optional.empty();
        }
        Map<String, String> params = new LinkedHashMap<>();
        node.names.forEach((position, name) -> params.put(name, segments.get(position)));
        return Optional.of(new Match(requireNonNull(node.route), params));
    }

    private static @Nullable Node find(@Nullable Node node, List<String> segments, int position) {
        if (node == null || position == segments.size()) {
            return node == null ? null : node.route != null ? node : node.subtree;
        }
        Node found = find(node.literals.get(segments.get(position)), segments, position + 1);
        if (found == null && !segments.get(position).isEmpty()) {
            found = find(node.dynamic, segments, position + 1);
            found = found != null ? found : find(node.item, segments, position + 1);
        }
        return found != null ? found : node.subtree;
    }

    private static void add(Node tree, Route route) {
        List<String> segments = Stream.of(route.path().split("/"))
                .filter(segment -> !segment.isEmpty())
                .toList();
        Map<Integer, String> names = new HashMap<>();
        Node node = tree;
        for (int position = 0; position < segments.size(); position++) {
            String name = parameter(segments.get(position), route);
            if (name != null && names.containsValue(name)) {
                throw ErrorCode.SITE.failure(
                        route.source() + ": the path " + route.displayPath() + " has two parameters called " + name);
            }
            if (name != null) {
                names.put(position, name);
            }
            node = node.child(segments.get(position));
        }
        if (node.route != null) {
            throw ErrorCode.SITE.failure(
                    route.displayPath() + " is served twice: by " + node.route.source() + " and by " + route.source());
        }
        node.route = route;
        node.names.putAll(names);
    }

    private static @Nullable String parameter(String segment, Route route) {
        if (segment.startsWith("[") && !DYNAMIC.matcher(segment).matches()) {
            throw ErrorCode.SITE.failure(
                    route.source() + ": a dynamic segment is a name in brackets, such as [postId], not " + segment);
        }
        if (segment.startsWith("[")) {
            return segment.substring(1, segment.length() - 1);
        }
        return segment.startsWith(":") ? segment.substring(1) : null;
    }
}
