package dev.basil.rest;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.config.Config;
import dev.basil.http.Request;
import dev.basil.model.Resource;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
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

    /** {@code schema} is the one that is served whole, or null for a resource. */
    Exchange(Config config, Call call, Door door, @Nullable String schema) {
        this.config = config;
        this.call = call;
        this.door = door;
        this.schema = schema;
        this.params = call.request().params();
        this.preferences = Preferences.parse(
                call.request().header("Prefer").orElse(""), config.rest().allowRollback());
        this.pipeline = zoned(call.pipeline(schema == null ? Viewer.Reach.CLIENT : Viewer.Reach.SCHEMA));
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

    Format format() {
        return Format.negotiate(request().header("Accept").orElse(""));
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
        return query(standard).narrowed(added);
    }

    Query query(List<Param> given) {
        return config.rest().admit(QueryParser.parse(given, config.limits().query()));
    }

    /** The resource as this request may see it. */
    Target target(Resource resource) {
        return new Target(resource.scoped(pipeline.viewer().callbacks()), resource);
    }

    /** The condition for the row that the path names. */
    Condition id(Target target) {
        return target.table().withId(TextNode.valueOf(call.param("id")));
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
