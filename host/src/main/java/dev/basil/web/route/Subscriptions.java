package dev.basil.web.route;

import dev.basil.engine.service.TableHandle;
import dev.basil.query.Query;
import dev.basil.web.http.Response;

/** Turns a GET of a resource into a stream of its changes. The realtime protocol implements this, and REST calls it. */
public interface Subscriptions {
    /**
     * Returns an event stream of the changes that match the query.
     *
     * @throws dev.basil.util.error.Failure if the caller may not make this query, or there are too many subscribers
     */
    Response subscribe(Call call, TableHandle table, Query query);
}
