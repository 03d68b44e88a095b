package dev.basil.web.route;

import dev.basil.model.Table;
import dev.basil.web.http.Response;

/**
 * Answers an admin's requests for one table, with the same query grammar, paging and formats as a resource. REST
 * implements this.
 */
public interface TableEndpoints {
    /** Creates the endpoints for one request. */
    interface Factory {
        TableEndpoints of(Call call, Table table);
    }

    Response list();

    Response item();

    Response create();

    Response change();

    Response delete();

    /** Restores a soft-deleted row. */
    Response restore();

    /** Streams every row that matches the request's filters, as CSV. */
    Response exportCsv();

    /** Inserts the body's rows, ignoring the fields that only Basil sets, so that an export can be imported. */
    Response importCsv();
}
