package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class InvoicesTest extends OnBothDatabases {
    private static final String TWO_ITEMS = """
            {customer: 'Herb Shop', issued_on: '2026-03-01', due_on: '2026-03-31',
             items: [{description: 'Seeds', quantity: 3, price: 2.5}, {description: 'Pot', quantity: 1, price: 8}]}""";

    private record Invoice(long id, long seeds, long pot) {
        String url() {
            return "/api/invoices/" + id;
        }
    }

    @Override
    protected void prepare(TestSite site) {
        site.copy("examples/invoices");
    }

    @Test
    void anInvoiceIsMadeWithItsItems() {
        site.as("rae").post("/api/invoices", TWO_ITEMS).expect(403);
        clerk().post("/api/invoices?select=state,items(description,price)", TWO_ITEMS)
                .expect(
                        201,
                        "{state: 'draft', items: [{description: 'Seeds', price: 2.5}, {description: 'Pot', price: 8}]}");
    }

    @Test
    void oneRequestChangesRemovesAndAddsItems() {
        Invoice invoice = pending();
        String changes = """
                {state: 'sent',
                 items: [{id: %d, quantity: 4}, {id: %d, _delete: true}, {description: 'Soil', quantity: 2, price: 5}]}""";
        clerk().patch(
                        invoice.url() + "?select=state,items(description,quantity)",
                        changes.formatted(invoice.seeds(), invoice.pot()))
                .expect(
                        200,
                        "{state: 'sent', items: [{description: 'Seeds', quantity: 4}, {description: 'Soil', quantity: 2}]}");
    }

    @Test
    void aBadItemIsNamedAndNothingIsStored() {
        clerk().post("/api/invoices", TWO_ITEMS.replace("Herb Shop", "Nobody").replace("quantity: 1", "quantity: 0"))
                .expect(400)
                .expectAt("/error/field", "'items[1].quantity'");
        assertThat(site.column("SELECT id FROM invoices WHERE customer = 'Nobody'"))
                .isEmpty();
    }

    @Test
    void anInvoiceIsNotDueBeforeItIsIssued() {
        clerk().patch(pending().url(), "{due_on: '2026-02-01'}")
                .expect(400)
                .expectAt(
                        "/errors",
                        "[{field: 'due_on', code: 'RULE', message: 'An invoice cannot be due before it is issued'}]");
    }

    @Test
    void onlyADraftHasNoItems() {
        String url = pending().url();
        clerk().patch(url, "{state: 'sent', items: {_write_mode: 'replace', data: []}}")
                .expectError(400, "Only a draft can have no items");
        clerk().get(url + "?select=state,items(count)").expect(200, "{state: 'draft', items: [{count: 2}]}");
    }

    @Test
    void aPaidInvoiceAndItsItemsAreFrozen() {
        Invoice invoice = pending();
        clerk().patch(invoice.url(), "{state: 'paid'}").expect(200);
        clerk().patch(invoice.url(), "{customer: 'Another'}").expectError(409, "A paid invoice cannot change");
        clerk().delete(invoice.url()).expect(409);
        clerk().patch("/api/items/" + invoice.pot(), "{price: 1}").expect(409);
    }

    @Test
    void adminsReadWhoChangedWhat() {
        Invoice invoice = pending();
        clerk().patch(invoice.url(), "{items: [{id: %d, quantity: 4}]}".formatted(invoice.seeds()))
                .expect(200);
        String trail = "/api/_admin/audit?select=user_id,changes&table_name=eq.items&action=eq.update&row_id=eq."
                + invoice.seeds();
        clerk().get(trail).expect(403);
        admin().get(trail).expect(200, "[{user_id: 'ann', changes: {quantity: {from: 3, to: 4}}}]");
    }

    @Test
    void aDeletedInvoiceWaitsInTheBinWithItsItems() {
        Invoice invoice = pending();
        clerk().delete(invoice.url()).expect(204);
        clerk().get(invoice.url()).expect(404);
        clerk().get("/api/items/" + invoice.pot()).expect(404);
        admin().get("/api/bin?select=id").expect(200, "[{id: %d}]".formatted(invoice.id()));

        admin().post("/api/bin", "{id: %d}".formatted(invoice.id())).expect(200);
        clerk().get(invoice.url() + "?select=items(count)").expect(200, "{items: [{count: 2}]}");
    }

    private Invoice pending() {
        JsonNode made = clerk().post("/api/invoices?select=id,items(id)", TWO_ITEMS)
                .expect(201)
                .json();
        return new Invoice(
                made.at("/id").asLong(),
                made.at("/items/0/id").asLong(),
                made.at("/items/1/id").asLong());
    }

    private Client clerk() {
        return site.as("ann", "clerk");
    }

    private Client admin() {
        return site.as("root", "admin");
    }
}
