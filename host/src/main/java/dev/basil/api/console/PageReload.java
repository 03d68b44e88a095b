package dev.basil.api.console;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.platform.config.Mode;
import dev.basil.platform.config.StaticMount;
import dev.basil.runtime.feature.Feature;
import dev.basil.util.concurrent.Threads;
import dev.basil.web.http.EventStream;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.http.ResponseStream;
import dev.basil.web.route.Call;
import dev.basil.web.route.Route;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Makes browsers reload their static pages when any static file is saved. It is active only in {@code dev}. */
public final class PageReload implements Feature, AutoCloseable {
    private static final int MAX_PAGES = 100;
    private static final int MAX_FILES = 20_000;
    private static final int POLLS_PER_HEARTBEAT = 50;

    private final List<StaticMount> mounts;
    private final boolean enabled;

    /** Maps each open page's event stream to the version of the files that the page was loaded from. */
    private final Map<ResponseStream, String> pages = new ConcurrentHashMap<>();

    private final Threads.Running watcher;
    private long pollCount;

    public PageReload(List<StaticMount> mounts, Mode mode) {
        this.mounts = mounts;
        this.enabled = mode == Mode.DEV;
        this.watcher = enabled ? Threads.every(Duration.ofMillis(150), "basil-pages", this::poll) : () -> {};
    }

    @Override
    public List<Route> routes() {
        return enabled ? List.of(ConsoleRoutes.route("/_/changes", this::subscribe)) : List.of();
    }

    /**
     * Adds the reload script to an HTML page that a browser has navigated to, and returns any other response unchanged.
     * The page must not be cached, because the script's URL holds the current version of the files.
     */
    public Response withReloadScript(Request request, Response response) {
        if (!enabled
                || !request.lists("Accept", "text/html")
                || response.status() != 200
                || response.body().length == 0
                || response.header("Content-Encoding").isPresent()
                || !response.header("Content-Type").equals(Optional.of(Response.HTML))) {
            return response;
        }
        String page = new String(response.body(), ISO_8859_1) + "<script type=\"module\" src=\"/_/reload.js?version="
                + version() + "\"></script>\n";
        return response.withBody(Response.HTML, page.getBytes(ISO_8859_1))
                .without("ETag")
                .without("Last-Modified")
                .with("Cache-Control", "no-store");
    }

    @Override
    public void close() {
        watcher.close();
        pages.keySet().forEach(ResponseStream::close);
        pages.clear();
    }

    private Response subscribe(Call call) {
        return pages.size() >= MAX_PAGES
                ? Response.empty(204)
                : Response.events(stream -> {
                    pages.put(stream, call.request().param("version").orElse(""));
                    stream.send(EventStream.HEARTBEAT);
                });
    }

    private void poll() {
        pages.keySet().removeIf(stream -> !stream.isOpen());
        String currentVersion = pages.isEmpty() ? "" : version();
        boolean heartbeatDue = pollCount++ % POLLS_PER_HEARTBEAT == 0;
        pages.forEach((stream, pageVersion) -> {
            if (!currentVersion.isEmpty() && !pageVersion.equals(currentVersion)) {
                stream.send(EventStream.event("reload", "{}"));
                stream.close();
            } else if (heartbeatDue) {
                stream.send(EventStream.HEARTBEAT);
            }
        });
    }

    private String version() {
        return Long.toHexString(mounts.stream()
                .mapToLong(mount -> {
                    try (Stream<Path> files = Files.walk(mount.folder())) {
                        return files.limit(MAX_FILES)
                                .map(Path::toFile)
                                .filter(file -> !file.isHidden() && file.isFile())
                                .mapToLong(file -> file.hashCode() + file.lastModified() * 31 + file.length())
                                .sum();
                    } catch (IOException | UncheckedIOException missing) {
                        return 0;
                    }
                })
                .sum());
    }
}
