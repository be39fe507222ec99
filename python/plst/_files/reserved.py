"""The keywords of ten popular languages that Pygments lexes: the words that cannot name a variable,
or in practice never do. In SQL they are those that shape a query.
"""

_WORDS = {
    "ruby": """BEGIN END __FILE__ __LINE__ alias and begin break case class def defined defined? do
        else elsif end ensure false for if in module next nil not or raise redo rescue retry return
        self super then true undef unless until when while yield""",
    "php": """abstract and array as break case catch class clone const continue declare default do
        echo else elseif empty enddeclare endfor endforeach endif endswitch endwhile extends false
        final finally fn for foreach function global goto if implements include include_once
        instanceof insteadof interface isset list match namespace new null or parent print private
        protected public readonly require require_once return self static switch throw trait true
        try unset use var while xor yield""",
    "perl": """and cmp continue do else elsif eq eval for foreach ge goto gt if last le local lt my
        ne next no not or our package redo require return sub undef unless until use while xor""",
    "kotlin": """as break catch class continue do else false finally for fun if import in interface
        is null object override package private protected public return super this throw true try
        typealias val var when while""",
    "swift": """Self as associatedtype await break case catch class continue default defer deinit do
        else enum extension fallthrough false fileprivate for func guard if import in init inout
        internal is let nil operator private protocol public repeat rethrows return self static
        struct subscript super switch throw throws true try typealias var where while""",
    "scala": """abstract case catch class def do else enum export extends false final finally for
        given if implicit import lazy match new null object override package private protected
        return sealed super then this throw trait true try type val var while with yield""",
    "lua": """and break do else elseif end false for function goto if in local nil not or repeat
        return then true until while""",
    "bash": """break case continue declare do done elif else esac exit export fi for function if in
        local readonly return select then unset until while""",
    "dart": """assert await break case catch class const continue default do else enum export
        extends false final finally for if implements import in is new null rethrow return static
        super switch this throw true try var void while with yield""",
    "sql": """add all alter and any as asc avg begin between bigint boolean by cascade case cast
        char check coalesce column commit constraint count create cross decimal default delete desc
        distinct drop else end except exists false float foreign from full group having if ilike in
        index inner insert int integer intersect into is join key left like limit max min not null
        numeric offset on or order outer over partition primary references returning right rollback
        select set smallint sum table then true union unique update using values varchar view when
        where with""",
}

RESERVED = {language: frozenset(words.split()) for language, words in _WORDS.items()}
