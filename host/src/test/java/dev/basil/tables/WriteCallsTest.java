package dev.basil.tables;

import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class WriteCallsTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Items = table("items", {
      id: schema.id(), name: schema.string({ required: true, unique: true }),
      stock: schema.integer({ min: 0, default: 1 }),
    });
    const Orders = table("orders", { id: schema.id(), item: schema.ref("items") });
    const Photos = table("photos", { id: schema.id(), item: schema.ref("items", { onDelete: "cascade", as: "subject", inverse: "pictures" }) });
    const Reviews = table("reviews", { id: schema.id(), item: schema.ref("items", { onDelete: "set null" }) });
    const Tickets = table("tickets", { id: schema.id({ format: "serial" }) });
    """);
    }

    @BeforeEach
    void storeOneItem() {
        run("db.execute('DELETE FROM orders; DELETE FROM reviews; DELETE FROM items'); Items.insert({ id: 'a', name: 'Axe', stock: 5 })")
                .expect(200);
    }

    @Test
    void insertGivesWhatWasStoredInTheShapeAndOrderGiven() {
        gives("Items.insert({ id: 'b', name: 'Bow' })", "{ id: 'b', name: 'Bow', stock: 1 }");
        gives(
                "Items.insert([{ id: 'd', name: 'Dye', stock: 2 }, { id: 'c', name: 'Cup' }])",
                "[{ id: 'd', name: 'Dye', stock: 2 }, { id: 'c', name: 'Cup', stock: 1 }]");
        gives("Items.insert([])", "[]");
    }

    @Test
    void oneInvalidRowStoresNone() {
        run("Items.insert([{ name: 'Bow' }, { stock: -1 }])")
                .expectFaults(400, "[1].stock MIN_VALUE", "[1].name REQUIRED");
        gives("Items.count()", "1");
    }

    @Test
    void aLargeInsertIsAllOrNothing() {
        String rows = "Array.from({ length: 2000 }, (_, i) => ({ name: `n${i}` }))";
        run("Items.insert([..." + rows + ", { name: 'Axe' }])").expect(409);
        gives("[Items.count(), Items.insert(" + rows + ").length, Items.count()]", "[1, 2000, 2001]");
    }

    @Test
    void aSerialIdFollowsOneThatWasGiven() {
        gives("Tickets.insert({ id: 1 }); Tickets.insert({})", "{ id: 2 }");
    }

    @Test
    void upsertMergesByKeyAndKeepsWhatItWasNotGiven() {
        gives(
                "Items.upsert([{ id: 'a', name: 'Adze' }, { id: 'b', name: 'Bow' }])",
                "[{ id: 'a', name: 'Adze', stock: 5 }, { id: 'b', name: 'Bow', stock: 1 }]");
    }

    @Test
    void upsertOnAUniqueColumnKeepsTheStoredId() {
        gives("Items.upsert({ name: 'Axe', stock: 7 }, { onConflict: 'name' })", "{ id: 'a', name: 'Axe', stock: 7 }");
        throwsError("Items.upsert({ name: 'Axe' }, { onConflict: 'stock' })", "no unique");
    }

    @Test
    void updateChecksOnlyTheGivenFields() {
        gives("Items.update('a', { stock: 0 })", "{ id: 'a', name: 'Axe', stock: 0 }");
        run("Items.update('a', { name: null, stock: 3 })").expectFaults(400, "name REQUIRED");
        gives("Items.update('a', {})", "{ id: 'a', name: 'Axe', stock: 0 }");
    }

    @Test
    void updateOfAMissingRowGivesNull() {
        gives("[Items.update('z', { stock: 2 }), Items.count()]", "[null, 1]");
    }

    @Test
    void anIdMayBeRepeatedButNotChanged() {
        gives("Items.update('a', { ...Items.find('a'), stock: 6 })", "{ id: 'a', name: 'Axe', stock: 6 }");
        run("Items.update('a', { id: 'b' })").expectFaults(400, "id READ_ONLY");
    }

    @Test
    void deleteSaysHowManyRowsWent() {
        gives("[Items.delete('a'), Items.delete('a'), Items.count()]", "[{ affected: 1 }, { affected: 0 }, 0]");
    }

    @Test
    void aWriteWithoutAProperIdTouchesNothing() {
        for (String id : List.of("undefined", "{}", "[]", "{ neq: 'z' }", "op.neq('z')")) {
            throwsError("Items.delete(" + id + ")", "");
            throwsError("Items.update(" + id + ", { stock: 0 })", "");
        }
        gives("Items.all()", "[{ id: 'a', name: 'Axe', stock: 5 }]");
    }

    @Test
    void aReferenceToNoRowIsAConflict() {
        run("Orders.insert({ item: 'z' })").expect(409).expectAt("/error/code", "'HTTP-409'");
    }

    @Test
    void aReferencedRowCannotBeDeleted() {
        run("Orders.insert({ item: 'a' }); Items.delete('a')").expect(409);
        gives("Items.count()", "1");
    }

    @Test
    void onDeleteCascadesOrSetsNull() {
        gives("""
    Photos.insert({ item: "a" });
    Reviews.insert({ id: "r", item: "a" });
    [Items.delete("a"), Photos.all(), Reviews.all()]""", "[{ affected: 1 }, [], [{ id: 'r', item: null }]]");
    }

    @Test
    void asAndInverseNameARelation() {
        gives(
                "Photos.insert({ id: 'p', item: 'a' }); [Photos.all({ select: 'subject(name)' }), Items.all({ select: 'pictures(id)' })]",
                "[[{ subject: { name: 'Axe' } }], [{ pictures: [{ id: 'p' }] }]]");
    }

    @Test
    void aScriptCanCatchARefusedWrite() {
        gives(
                "try { Items.insert({}) } catch (e) { [e instanceof Error, e.status, e.errors] }",
                "[true, 400, [{ field: 'name', code: 'REQUIRED', message: 'name is required' }]]");
    }
}
