package dev.basil.reads;

import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;

/** Tests that read the tables of library.sql through {@code /rest/v1}. */
abstract class OnLibrary extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        Fixtures.library(site, backend);
    }

    Answer get(String url) {
        return http.get("/rest/v1/" + url);
    }

    /** Expects the parameters to give just these books, in this order. */
    void books(String parameters, Integer... ids) {
        Fixtures.expectIds(get("books?" + parameters), ids);
    }

    Answer refused(String url, int status, String code) {
        return Fixtures.expectCode(get(url), status, code);
    }
}
