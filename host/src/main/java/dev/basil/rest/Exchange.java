package dev.basil.rest;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.catalog.MediaHandler;
import dev.basil.catalog.QualifiedName;
import dev.basil.config.Config;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.model.Resource;
import dev.basil.pipeline.Page;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.PageSize;
import dev.basil.query.Query;
import dev.basil.route.Call;
import dev.basil.syntax.Param;
import dev.basil.syntax.QueryParser;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One request to a door, with its headers and parameters read. */
final class Exchange {
    private final Config config;
    private final Call call;
    private final Door door;
    private final Pipeline pipeline;
    private final List<Param> params;
    private final Preferences preferences;
    private final @Nullable String schema;
    private final boolean takesDatabaseRole;
    private @Nullable MediaHandler handler;

    /** {@code schema} is the one that is served whole, or null for a resource. */
    Exchange(Config config, Call call, Door door, @Nullable String schema) {
        this(config, call, door, schema, schema != null || config.rowSecurity());
    }

    private Exchange(Config config, Call call, Door door, @Nullable String schema, boolean takesDatabaseRole) {
        this.takesDatabaseRole = takesDatabaseRole;
        this.config = config;
        this.call = call;
        this.door = door;
        this.schema = schema;
        this.params = call.request().params();
        this.preferences = Preferences.parse(
                call.request().header("Prefer").orElse(""), config.rest().allowRollback());
        this.pipeline = zoned(schema == null ? call.pipeline(Viewer.Reach.CLIENT) : within(schema, config, call));
    }

    /** A request to an admin route, which runs as Basil's own database role. */
    static Exchange ofAdmin(Config config, Call call) {
        return new Exchange(config, call, Door.API, null, false);
    }

    /** Whether the request runs as the database role that its token names. */
    boolean takesDatabaseRole() {
        return takesDatabaseRole;
    }

    Config config() {
        return config;
    }

    Call call() {
        return call;
    }

    Request request() {
        return call.request();
    }

    Door door() {
        return door;
    }

    Pipeline pipeline() {
        return pipeline;
    }

    Preferences preferences() {
        return preferences;
    }

    @Nullable
    String schema() {
        return schema;
    }

    List<Param> params() {
        return params;
    }

    Optional<Param> param(String name) {
        return params.stream().filter(param -> param.name().equals(name)).findFirst();
    }

    /** Lets the schema's media type handlers answer for rows of this relation, or with null, for rows of none. */
    void offerHandlers(@Nullable QualifiedName relation) {
        handler = MediaHandlers.choose(this, relation);
    }

    @Nullable
    MediaHandler handler() {
        return handler;
    }

    /** Where a handler renders the rows, there may be any number of them, as in JSON. */
    Format format() {
        return handler != null
                ? Format.JSON
                : Format.negotiate(request().header("Accept").orElse(""));
    }

    /** Tells caches which headers of a read chose its response. */
    Response negotiated(Response response) {
        return request().onlyReads()
                ? response.varying(
                        door == Door.REST ? "Accept, Accept-Profile, Prefer, Range" : "Accept, Prefer, Range")
                : response;
    }

    Response render(Page page) {
        return handler != null ? MediaHandlers.render(handler, page) : format().render(page, door);
    }

    /** What the parameters ask of the target, with its custom parameters. */
    Query query(Target target) {
        Map<String, String> custom =
                target.resource() == null ? Map.of() : target.resource().params();
        List<Param> standard = new ArrayList<>();
        Condition added = Condition.always();
        for (Param param : params) {
            String key = custom.get(param.name());
            if (key != null) {
                added = added.and(pipeline.viewer().callbacks().condition(key, param.value()));
            } else if (!(door == Door.API && param.name().equals("cursor"))) {
                standard.add(param);
            }
        }
        return query(standard, config.grammar().withPaths(target.table().isDocument()))
                .narrowed(added);
    }

    Query query(List<Param> given) {
        return query(given, config.grammar());
    }

    private Query query(List<Param> given, Grammar grammar) {
        try {
            return config.rest().admit(QueryParser.parse(given, grammar));
        } catch (Failure failure) {
            // A whole schema answers in PostgREST's own words, and those have no hint here.
            throw schema != null && ErrorCode.SYNTAX.matches(failure) && !QueryParser.hintsAtQuoting(failure)
                    ? failure.withHint(null)
                    : failure;
        }
    }

    /** The resource as this request may see it. */
    Target target(Resource resource) {
        return new Target(resource.scoped(pipeline.viewer().callbacks()), resource);
    }

    /** The condition for the row that the path names. */
    Condition id(Target target) {
        return target.table().withId(TextNode.valueOf(call.param("id")));
    }

    private static Pipeline within(String schema, Config config, Call call) {
        Pipeline plain = call.pipeline(Viewer.Reach.SCHEMA);
        return plain.as(plain.viewer()
                .withSearchPath(Stream.concat(Stream.of(schema), config.rest().extraSearchPath().stream())
                        .toList()));
    }

    private Pipeline zoned(Pipeline plain) {
        return preferences
                .find("timezone")
                .map(zone -> plain.as(plain.viewer().withZone(ZoneId.of(zone))))
                .orElse(plain);
    }

    PageSize pageSize(@Nullable Resource resource) {
        return door == Door.API && resource != null
                ? resource.page()
                : new PageSize(config.rest().maxRows(), config.rest().maxRows());
    }
}
