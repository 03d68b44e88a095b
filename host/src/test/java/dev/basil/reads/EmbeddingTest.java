package dev.basil.reads;

import org.junit.jupiter.api.Test;

class EmbeddingTest extends OnLibrary {
    @Test
    void manyToOneGivesAnObjectOrNull() {
        get("books?select=id,author:authors(name)&id=in.(1,5)")
                .expect(200, "[{id:1, author:{name:'Ada'}}, {id:5, author:null}]");
    }

    @Test
    void oneToManyGivesAnArrayThatMayBeEmpty() {
        get("authors?select=books(id,in_print,tags)&id=in.(1,4)").expect(200, """
                [{books:[{id:1, in_print:true, tags:['sea','food']}, {id:2, in_print:false, tags:['sea']}]}, {books:[]}]""");
    }

    @Test
    void oneToOneGivesAnObjectFromBothEnds() {
        get("books?select=covers(*)&id=lt.3").expect(200, "[{covers:{book_id:1, colour:'red'}}, {covers:null}]");
        get("covers?select=books(id)").expect(200, "[{books:{id:1}}, {books:{id:3}}]");
    }

    @Test
    void manyToManyGoesThroughTheJunction() {
        get("shelves?select=books(id)").expect(200, "[{books:[{id:1},{id:2}]}, {books:[{id:1},{id:3}]}, {books:[]}]");
        get("books?select=shelves!placements(label)&id=eq.1").expect(200, "[{shelves:[{label:'new'}, {label:'old'}]}]");
    }

    @Test
    void aCompositeKeyJoinsOnAllItsColumns() {
        get("loans?select=placements(slot)").expect(200, "[{placements:{slot:7}}, {placements:{slot:2}}]");
        get("placements?select=loans(id)&book_id=eq.1").expect(200, "[{loans:[]}, {loans:[{id:1}]}]");
    }

    @Test
    void withinOneTableTheColumnMeansTheParentAndTheTableTheChildren() {
        get("authors?select=mentor:mentor_id(name),pupils:authors(name)&id=eq.2")
                .expect(200, "[{mentor:{name:'Ada'}, pupils:[{name:'Cy'}]}]");
        get("authors?select=authors!mentor_id(id,authors(id))&id=eq.1")
                .expect(200, "[{authors:[{id:2, authors:[{id:4}]}, {id:3, authors:[]}]}]");
    }

    @Test
    void aViewHasTheRelationshipsOfItsTable() {
        get("long_books?select=authors(name),covers(colour),shelves(id)&id=eq.3")
                .expect(200, "[{authors:{name:'Émile'}, covers:{colour:'blue'}, shelves:[{id:2}]}]");
        get("authors?select=long_books(id)&id=in.(2,3)").expect(200, "[{long_books:[{id:3}]}, {long_books:[]}]");
    }

    @Test
    void soDoesAViewOfAView() {
        get("long_titles?select=authors(name),covers(colour)&book=eq.3")
                .expect(200, "[{authors:{name:'Émile'}, covers:{colour:'blue'}}]");
    }

    @Test
    void twoKeysToOneTableAreAmbiguous() {
        get("moves?select=shelves(*)").expect(300, """
                {code:'PGRST201',
                 message:"Could not embed because more than one relationship was found for 'moves' and 'shelves'",
                 hint:"Try changing 'shelves' to one of the following: 'shelves!destination', 'shelves!origin'. Find the desired relationship in the 'details' key.",
                 details:[
                  {cardinality:'many-to-one', embedding:'moves with shelves', relationship:'destination using moves(to_id) and shelves(id)'},
                  {cardinality:'many-to-one', embedding:'moves with shelves', relationship:'origin using moves(from_id) and shelves(id)'}]}""");
    }

    @Test
    void aHintNamesTheKeyOrItsColumn() {
        get("moves?select=a:shelves!origin(id),b:shelves!to_id(id),destination(label),from_id(label)&id=eq.1")
                .expect(200, "[{a:{id:1}, b:{id:2}, destination:{label:'old'}, from_id:{label:'new'}}]");
        get("shelves?select=id,moves!destination!inner(id)")
                .expect(200, "[{id:2, moves:[{id:1}]}, {id:3, moves:[{id:2}]}]");
        get("books?select=authors!books_author_id_fkey(id)&id=eq.3").expect(200, "[{authors:{id:2}}]");
        refused("moves?select=shelves!sideways(id)", 400, "PGRST200");
    }

    @Test
    void aFilterInsideAnEmbedKeepsItsParents() {
        get("authors?select=books(id)&books.pages=gt.100&id=lt.4")
                .expect(200, "[{books:[{id:2}]}, {books:[{id:3}]}, {books:[]}]");
        get("books?select=authors(id)&authors.country=eq.FR&pages=eq.250")
                .expect(200, "[{authors:null}, {authors:{id:2}}]");
        get("shelves?select=books(id)&books.not.or=(id.eq.1,id.eq.2)&id=lt.3")
                .expect(200, "[{books:[]}, {books:[{id:3}]}]");
    }

    @Test
    void anEmbedIsOrderedAndLimitedForEachParent() {
        get("shelves?select=books(id)&books.order=id.desc&books.limit=1&id=lt.3")
                .expect(200, "[{books:[{id:2}]}, {books:[{id:3}]}]");
        get("shelves?select=books(id)&books.order=id.desc&books.offset=1&id=lt.3")
                .expect(200, "[{books:[{id:1}]}, {books:[{id:1}]}]");
    }

    @Test
    void parametersReachAnEmbedByItsAliasAtAnyDepth() {
        get("authors?select=1_a:books(id),b:books(id,shelves(id))&1_a.id=eq.2&b.id=eq.1&b.shelves.order=label.desc&id=eq.1")
                .expect(200, "[{'1_a':[{id:2}], b:[{id:1, shelves:[{id:2},{id:1}]}]}]");
        refused("authors?books.id=eq.1", 400, "PGRST108");
    }

    @Test
    void innerKeepsOnlyParentsWithAMatchAndCountsThem() {
        books("select=id,authors!inner(id)&authors.country=eq.GB", 1, 2);
        books("select=id,authors!left(id)&authors.country=eq.GB", 1, 2, 3, 4, 5);
        http.prefer("count=exact")
                .get("/rest/v1/authors?select=id,books!inner(id,covers!inner())&books.covers.colour=eq.red")
                .expect(200, "[{id:1, books:[{id:1}]}]")
                .expectHeader("Content-Range", "0-0/1");
    }

    @Test
    void anEmptyEmbedFiltersWithoutShowing() {
        get("books?select=id,shelves()&shelves.label=eq.old&shelves=not.is.null")
                .expect(200, "[{id:1}, {id:3}]");
    }

    @Test
    void anEmbedIsTestedForNull() {
        books("select=id,shelves()&shelves=is.null", 4, 5);
        books("select=id,covers(*),authors(*)&or=(covers.not.is.null,authors.is.null)", 1, 3, 5);
        books(
                "select=id,covers(),authors()&covers.colour=eq.blue&authors.name=eq.bo&or=(covers.not.is.null,authors.not.is.null)",
                3,
                4);
        refused("books?select=covers(*)&covers=eq.1", 400, "PGRST120");
    }

    @Test
    void aToOneSpreadLiftsItsColumns() {
        get("books?select=id,...authors(by:name)&id=in.(1,5)").expect(200, "[{id:1, by:'Ada'}, {id:5, by:null}]");
        get("shelves?select=placements(slot,...books(id,...covers(colour)))&id=eq.1")
                .expect(200, "[{placements:[{slot:1, id:1, colour:'red'}, {slot:2, id:2, colour:null}]}]");
        get("books?select=...covers!inner(*)&covers.colour=eq.blue").expect(200, "[{book_id:3, colour:'blue'}]");
    }

    @Test
    void aToManySpreadGivesArraysInStep() {
        get("authors?select=...books(pages,in_print)&books.order=pages.desc&id=in.(1,4)")
                .expect(200, "[{pages:[250,100], in_print:[false,true]}, {pages:[], in_print:[]}]");
        get("authors?select=...books(id,...covers(colour),...shelves(label),placements(slot))&id=eq.1")
                .expect(200, """
                [{id:[1,2], colour:['red',null], label:[['new','old'],['new']], placements:[[{slot:1},{slot:7}],[{slot:2}]]}]""");
    }
}
