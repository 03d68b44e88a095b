package dev.basil.web.route;

import dev.basil.model.Table;
import dev.basil.web.http.Response;

/** Answers an admin's requests for one table, with the grammar, paging and formats of a resource. REST implements this. */
public interface TableEndpoints {
    /** Gives the endpoints for one request. */
    interface Factory {
        TableEndpoints of(Call call, Table table);
    }

    Response list();

    Response item();

    Response create();

    Response change();

    Response delete();

    /** Brings back a softly deleted row. */
    Response restore();

    /** Streams every row that the request's filters choose. */
    Response exportCsv();

    /** Adds the body's rows, less the fields that only Basil sets, so that an export can be imported. */
    Response importCsv();
}
