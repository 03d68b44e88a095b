package dev.basil.api.rest;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.engine.read.Page;
import dev.basil.engine.service.ResourceService;
import dev.basil.engine.service.ResponseOverrides;
import dev.basil.engine.service.TableHandle;
import dev.basil.model.Resource;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.PageSize;
import dev.basil.query.Query;
import dev.basil.query.QuerySettings;
import dev.basil.query.parser.Param;
import dev.basil.query.parser.QueryParser;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Preferences;
import dev.basil.web.route.RestProtocol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One REST request, with its headers and parameters read. */
final class RestRequest {
    private final Call call;
    private final RestProtocol protocol;
    private final List<Param> params;
    private final Preferences preferences;
    private final ResourceService service;
    private final @Nullable String schema;
    private @Nullable MediaHandler handler;

    private RestRequest(
            Call call, RestProtocol protocol, @Nullable String schema, UnaryOperator<ResourceService> purpose) {
        this.call = call;
        this.protocol = protocol;
        this.schema = schema;
        this.params = call.request().params();
        this.preferences = call.preferences();
        this.service = purpose.apply(call.resources(preferences));
    }

    static RestRequest ofResource(Call call, RestProtocol protocol) {
        return new RestRequest(call, protocol, null, service -> service);
    }

    /** A request to a schema that is served whole. */
    static RestRequest ofSchema(Call call, String schema) {
        return new RestRequest(call, RestProtocol.POSTGREST, schema, service -> service.inSchema(schema));
    }

    static RestRequest ofAdmin(Call call) {
        return new RestRequest(call, RestProtocol.API, null, ResourceService::forAdmin);
    }

    /** Answers with work that only reads. */
    Response read(Supplier<Response> work) {
        return service.reading(work, RestRequest::overridden);
    }

    /** Answers with work whose changes stay only if it ends well. */
    Response write(Supplier<Response> work) {
        return service.writing(work, RestRequest::overridden);
    }

    /** Gives the response the status and headers that SQL has asked for. */
    static Response overridden(Response response, ResponseOverrides overrides) {
        Optional.ofNullable(overrides.status()).ifPresent(response::withStatus);
        overrides.headers().forEach(header -> response.without(header.name()));
        overrides.headers().forEach(header -> response.adding(header.name(), header.value()));
        return response;
    }

    QuerySettings queries() {
        return service.queries();
    }

    Call call() {
        return call;
    }

    Request request() {
        return call.request();
    }

    RestProtocol protocol() {
        return protocol;
    }

    ResourceService service() {
        return service;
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
                        protocol == RestProtocol.POSTGREST
                                ? "Accept, Accept-Profile, Prefer, Range"
                                : "Accept, Prefer, Range")
                : response;
    }

    Response render(Page page) {
        return handler != null ? MediaHandlers.render(handler, page) : format().render(page, protocol);
    }

    /** What the parameters ask of the target, with its custom parameters. */
    Query query(TableHandle target) {
        Map<String, String> custom =
                target.resource() == null ? Map.of() : target.resource().params();
        List<Param> standard = new ArrayList<>();
        Condition added = Condition.always();
        for (Param param : params) {
            String key = custom.get(param.name());
            if (key != null) {
                added = added.and(service.viewer().callbacks().condition(key, param.value()));
            } else if (!(protocol == RestProtocol.API && param.name().equals("cursor"))) {
                standard.add(param);
            }
        }
        return query(standard, queries().grammar().withPaths(target.table().isDocument()))
                .narrowed(added);
    }

    Query query(List<Param> given) {
        return query(given, queries().grammar());
    }

    private Query query(List<Param> given, Grammar grammar) {
        try {
            return queries().admit(QueryParser.parse(given, grammar));
        } catch (Failure failure) {
            // A whole schema answers in PostgREST's own words, and those have no hint here.
            throw schema != null && ErrorCode.SYNTAX.matches(failure) && !QueryParser.hintsAtQuoting(failure)
                    ? failure.withHint(null)
                    : failure;
        }
    }

    /** The condition for the row that the path names. */
    Condition id(TableHandle target) {
        return target.table().withId(TextNode.valueOf(call.param("id")));
    }

    PageSize pageSize(@Nullable Resource resource) {
        return protocol == RestProtocol.API && resource != null
                ? resource.page()
                : new PageSize(queries().maxRows(), queries().maxRows());
    }
}
