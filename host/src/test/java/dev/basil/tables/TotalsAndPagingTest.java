package dev.basil.tables;

import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class TotalsAndPagingTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
                const Sales = table("sales", { id: schema.id({ format: "serial" }), shop: schema.integer() });
                Sales.insert(Array.from({ length: 60 }, (_, n) => ({ shop: n % 30 })));
                const Reports = schema.table(schema.define("Report", { id: schema.id(), n: schema.integer() }), db, "reports", {
                  hooks: { beforeWrite: (row) => { row.n = Sales.where({ shop: 1 }).length; } },
                });
                """);
    }

    @Test
    void totalsAreWholeWhateverTheUrlSays() {
        run("?offset=5&limit=2", "Sales.all({ select: 'shop,count()' }).length").expect(200, "30");
        run("?offset=5", "Sales.where({ shop: 1 }, { select: 'count' })").expect(200, "[{count: 2}]");
        run("?offset=5", "Sales.all({ select: 'shop,count()', limit: 1 })").expect(200, "[{shop: 0, count: 2}]");
    }

    @Test
    void aScriptCanAskForItsTotalsToBePaged() {
        run("?offset=5&limit=1", "Sales.all({ select: 'shop,count()', paginate: true })")
                .expect(200, "[{shop: 5, count: 2}]");
    }

    @Test
    void theUrlDoesNotPageWhatAHookReads() {
        run("?offset=5", "Reports.insert({}).n").expect(200, "2");
        run("?offset=58", "Reports.insert({}); ids(Sales.all())").expect(200, "[59, 60]");
    }
}
