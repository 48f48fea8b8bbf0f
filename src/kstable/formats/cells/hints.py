"""The words by which a heading or a cell says what it means."""

import re
import unicodedata
from enum import Enum
from functools import cache, lru_cache

from kstable.formats.cells.values import NOTHING, label


class Hint(Enum):
    """`stem*` begins a word, `*part*` stands anywhere, and `_` is a space. Case and accents do not matter."""

    FILLER = "what is are your the of s full please enter de du la le des ihr dein deine votre ton tu su"
    KEY = "id username login"
    NUMBER = "number no nr code key identifier"
    ENROLMENT = "matric* registration roll university"
    PERSON = (
        "name names student* agent* applicant* resident* pupil* child person* people participant* candidate* voter* "
        "member* user users respondent* doctor* worker* employee* intern interns reviewer* ranker* bidder* who"
    )
    HALF_NAME = "first_name firstname last_name lastname given_name family_name surname forename"
    FOREIGN_PERSON = (
        "schüler* teilnehmer* nom élève* étudiant* nombre alumn* estudiante* nome aluno* naam leerling namn navn nimi "
        "фио студент isim öğrenci nama 氏名 名前 生徒 学生 学籍番号 姓名 学号 學號 이름 학번"
    )
    FOREIGN_HALF_NAME = "vorname nachname prénom apellido* cognome voornaam achternaam imię nazwisko имя фамилия"
    GIVEN_NAME = "max min sum mean"  # These are also words for figures.
    RESPONSE = "response respondent collector submission"
    EMAIL = "email e_mail"
    TIME = (
        "timestamp stamp time date datetime submitted created updated zeitstempel horodateur marca_temporal "
        "tijdstempel タイムスタンプ"
    )
    TIME_FILLER = "start completion last modified submission end recorded and at on"
    REMARK = (
        "comment* note notes remark* why reason* anything feedback motivation explain description *bemerkung* "
        "kommentar* commentaire* remarque* comentario* opmerking* 備考 理由 备注"
    )
    DETAIL = (
        "year age gpa cgpa grade mark class cohort gender sex phone count lottery priority rank index unnamed zip "
        "zipcode postcode postal post plz latitude longitude duration klasse jahrgang alter classe âge edad 学年 性別"
    )
    DETAIL_FILLER = "group study overall number code in seconds points"
    AMOUNT = "age ages alter *alter âge edad price fee cost hours credits ects"
    SECTION = "class year grade group form team cohort klasse jahrgang gruppe classe groupe grupo"
    SAMPLE = "e_g example sample beispiel* z_b exemple ejemplo esempio exemplo voorbeeld 記入例"
    TOTAL = (
        "total totals totale totales totalt grand count responses summe gesamt insgesamt anzahl antall antworten "
        "totaal итого всего 合計 合计 总计"
    )
    AVERAGE = "sum average mean avg mittelwert durchschnitt moyenne promedio 平均"
    THING = (
        "project* object* school* hospital* course* topic* item* house* room rooms option options alternative* "
        "institution* program* paper* submission* workshop* club* shift* activity projekt* projet* proyecto* progetto "
        "projeto* thema kurs schule école escuela sujet проект title"
    )
    PLACED = "partner match matched roommate room_mate assign* allocat* placed placement zuteilung affectation"
    HELD = "current currently present existing previous last_year last_term bisher* aktuell* actuel* actual"
    LEFT = "free left remaining vacant frei* rest* libre*"
    SEATS = (
        "capacity capacities cap seat seats place places spot spots slot slots quota limit max maximum maximal* size "
        "upper spaces how_many *kapazität* *plätze* *plaetze* capacité* capacidad* cupo* plazas vagas posti capaciteit "
        "plaatsen kontenjan kuota мест 定員 名额 名額 容量 정원 最大 上限 최대 máximo massimo"
    )
    WHEN = "time times day days period* session* when block round zeit* tag tage termin* jour horaire* créneau* hora*"
    HOW_MANY = "how_many number_of places wie_viele anzahl combien cuántos"
    MINIMUM = "min minimum minimal minimums fewest at_least mindest* mínimo lower 最少 最小 最低 下限 최소 минимум"
    MARK = "mark marks gpa cgpa average score points merit priority note notenschnitt moyenne promedio 成績 成绩"
    LOTTERY = "lottery lot draw ticket losnummer los tirage sorteo"
    FRIEND = "friend* buddy buddies together work_with be_with *freund* ami amie amis amig* vriend* 友達 友人 朋友"
    REQUIRED = "requir* prereq* needs needed *voraussetzung* prérequis requis* requisit*"
    OPEN_TO = "eligib* open_to allowed years grades classes klassen jahrgänge stufe*"
    WHERE = "room location venue raum ort salle aula"
    RULE = "rule rules kind type constraint*"
    GROUP = "group groups supervisor* lecturer* advisor* adviser* teacher* tutor tutors staff professor* faculty"
    CHOICE = (
        "choice* choose pref prefs preferen* preferred rank ranks ranked ranking* option options pick picks wish "
        "wishes priority prio order *wahl *wunsch* wünsche präferenz* priorität choix voeu voeux vœu vœux souhait* "
        "opción elección prioridad* scelta opção escolha *keuze voorkeur val valg ønske wybór volba tercih выбор "
        "приоритет pilihan رغبة الرغبة 希望 志望 志愿 志願 지망 순위"
    )
    AVOID = (
        "not avoid* veto* dislike* exclude* never unwanted least_preferred least_favo* don_t cannot can_t blacklist* "
        "unavailab* hate worst illegal barred banned forbid* blocked "
        "nicht keinesfalls pas éviter evitar não niet 避け 不想"
    )
    RANK = (
        "rank ranks ranked ranking* position order sort arrange choice rang reihenfolge sortier* classez classement "
        "classer ordre orden* ordem ordine 順位"
    )
    SCORE = (
        "score* rating* rate point points utility weight value bid bids stars punkte bewertung puntos puntuación "
        "punteggio pontos балл*"
    )
    COST = (
        "dist distance* distanz distancia distanza entfernung* afstand avstånd km mile miles minute minutes mins "
        "travel commute cost costs penalty расстояние 距離 距离 거리"
    )
    TICK_ALL = "all_that_apply tick check_all select_all available availability mehrfachauswahl cochez 複数"
    BEST = "best most top first highest favo* love very strongly extremely beste* meilleur* préféré* mejor"
    NEXT = "next then after second third backup reserve danach ensuite"
    WORST = "worst least last lowest not hate no schlechteste* pire peor"
    # Words of a scale, from best to worst.
    VERY = "very strongly highly extremely really definitely absolutely sehr très muy"
    RATHER = "probably eher plutôt"
    HEDGED = "but if aber mais pero"
    LOVED = "love eager excellent favo* ideal ◎"
    LIKED = "keen like high good interested agree prefer preferred likely available want gern gerne hoch"
    TICK = "x ✓ ✔ ☑ ✅ √ ○ 〇 ◯ ● • y yes true ok ja wahr oui vrai sí sim verdadero vero tak да истина はい 是 예"
    NEUTRAL = (
        "maybe willing neutral medium fair possibly if_need* in_a_pinch somewhat moderately indifferent okay △ "
        "vielleicht mittel peut_être quizá*"
    )
    DISLIKED = "low dislike poor reluctant disagree rather_not prefer_not slightly unpreferred ungern niedrig"
    REFUSED = "not never hate exclude unavailable cannot can_t don_t impossible nicht pas"
    CROSS = "n no false nein nee nej falsch non faux não falso nie нет ложь いいえ 否 아니오 ☐ ✗ ✘ × ❌"
    CLASH = "conflict* clash veto coi"
    ABSENT = "busy away absent off leave holiday vacation urlaub abwesend congé"
    UNPLACED = "unassigned unmatched unplaced unallocated not_placed not_assigned nobody"


SCALE = (Hint.LOVED, Hint.LIKED, Hint.TICK, Hint.NEUTRAL, Hint.DISLIKED, Hint.REFUSED)
_FACTS = (Hint.DETAIL, Hint.TOTAL, Hint.AVERAGE, Hint.SEATS)
_FOREIGN_NAMES = (Hint.FOREIGN_PERSON, Hint.FOREIGN_HALF_NAME)
_LONGEST = 300  # Letters of a heading that are looked at.
_LABEL_WORDS, _MOST_ASKED = 3, 100  # In a longer question, a larger number is a year or a part of a link.
_WORDS_OF_A_NAME = 5
_FIRST_IDEOGRAPH = "\u1100"  # Scripts from here on leave no spaces between words.
_WORD = re.compile(r"[0-9]+|[^\W\d_]+|[×•√△-➿〇]")


def _unaccented(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.casefold())
    return text if text.isascii() else "".join(letter for letter in text if not unicodedata.combining(letter))


@lru_cache(maxsize=1 << 17)
def words_of(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(_unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST]))))


@cache
def _index() -> tuple[dict[str, set[Hint]], list[tuple[str, Hint]]]:
    """The whole words, and the parts to look for in a text that has a space around each word."""
    whole, parts = dict[str, set[Hint]](), []
    for hint in Hint:
        for entry in _unaccented(hint.value).split():
            if entry[0] >= _FIRST_IDEOGRAPH and len(entry) > 1:
                parts.append((entry, hint))
            elif "*" in entry or "_" in entry:
                parts.append((f" {entry} ".replace(" *", "").replace("* ", "").replace("_", " "), hint))
            else:
                whole.setdefault(entry, set()).add(hint)
    return whole, parts


@lru_cache(maxsize=1 << 17)
def hints_in(text: str) -> frozenset[Hint]:
    (whole, parts), words = _index(), words_of(text)
    spaced = f" {' '.join(words)} "
    return frozenset(hint for part, hint in parts if part in spaced).union(*(whole.get(word, ()) for word in words))


def says(text: str, *hints: Hint) -> bool:
    return not hints_in(text).isdisjoint(hints)


def is_just(text: str, hint: Hint, *others: Hint) -> bool:
    """Whether the text gives this hint, and has no word but those of these hints."""
    if not says(text, hint):
        return False
    words, wanted = [word for word in words_of(text) if not word.isdecimal()], (hint, *others, Hint.FILLER)
    strange = [word for word in words if not says(word, *wanted)]
    is_phrase = not any(says(word, hint) for word in words)
    return not strange or (is_phrase and len(strange) <= 2)


def is_key(heading: str) -> bool:
    last = "".join(words_of(heading)[-1:])
    is_number = says(last, Hint.NUMBER) and says(heading, Hint.PERSON, Hint.ENROLMENT)
    return is_number or says(last, Hint.KEY) or (last.endswith("id") and says(last[:-2], Hint.PERSON))


def names_people(heading: str) -> bool:
    is_name = is_just(heading, Hint.PERSON) or is_just(heading, Hint.HALF_NAME, Hint.PERSON)
    is_foreign = any(is_just(heading, hint, *_FOREIGN_NAMES) for hint in _FOREIGN_NAMES)
    return is_name or is_key(heading) or says(heading, Hint.EMAIL) or is_foreign


def names_things(heading: str) -> bool:
    return is_just(heading, Hint.THING, Hint.KEY, Hint.NUMBER, Hint.PERSON) or words_of(heading) == ("code",)


def is_time(heading: str) -> bool:
    return is_just(heading, Hint.TIME, Hint.TIME_FILLER)


def is_placed(heading: str) -> bool:
    return says(heading, Hint.PLACED) and len(words_of(heading)) <= 2


def is_unplaced(word: str) -> bool:
    return bool(NOTHING.fullmatch(word)) or is_just(word, Hint.UNPLACED)


def is_summary(cell: str) -> bool:
    """`Total` and `Average rank` head a row of figures. `Sum`, `@mean` and `Mean Girls` may be names."""
    words = words_of(cell)
    is_figure = says("".join(words[:1]), Hint.TOTAL, Hint.AVERAGE) and not says("".join(words[:1]), Hint.GIVEN_NAME)
    return (
        len(words) <= _LABEL_WORDS
        and not cell.startswith("@")
        and (is_figure or is_just(cell, Hint.AVERAGE))
        and not (says(cell, Hint.GIVEN_NAME) and len(words) > 1)
    )


def is_sample(cell: str) -> bool:
    """A row that shows how to fill in a sheet, or that tried out a form."""
    return "@" not in cell and (says(" ".join(words_of(cell)[:2]), Hint.SAMPLE) or set(words_of(cell)) == {"test"})


def is_remark(cell: str) -> bool:
    """A sentence, where a name should stand."""
    return len(words_of(cell)) > _WORDS_OF_A_NAME or cell.startswith(("*", "#")) or bool(re.match(r"\w+: ", cell))


def asks_for_refusals(heading: str) -> bool:
    """`Rank these, and do not repeat one` does not."""
    return says(heading, Hint.AVOID) and not says(heading, Hint.RANK, Hint.SCORE)


def is_detail(heading: str) -> bool:
    """A fact about the row. With a number, as in `Class 2`, it may be an object or a choice."""
    is_fact = any(is_just(heading, hint, Hint.DETAIL_FILLER) for hint in _FACTS)
    return is_fact and (label(heading) is None or words_of(heading)[0] == "unnamed")


def bracketed(heading: str) -> tuple[str, str] | None:
    """The question and the item of a form's grid column, `Question [Item]`."""
    found = re.fullmatch(r"([^\[]*)\[(.+)\]", heading, re.DOTALL)
    return (found[1].strip(), found[2].strip()) if found and found[2].strip() else None


@lru_cache(maxsize=1 << 17)
def is_choice_label(heading: str) -> bool:
    """`Choice 2`, `2nd` or `Projects [Second choice]`, but not `Preferences [Project 2]`."""
    if (parts := bracketed(heading)) and not parts[1].isdecimal():
        return is_choice_label(parts[1])
    if "->" in heading:
        return is_choice_label(heading.rpartition("->")[2])
    asked, _, part = heading.rpartition(" - ")
    if asked.count(" ") > _LABEL_WORDS and not says(part, Hint.CHOICE) and label(part) is None:
        return False  # The number belongs to a question that heads a grid.
    if (found := label(heading)) is None or (found[1] > _MOST_ASKED and found[0].count(" ") > _LABEL_WORDS):
        return False
    return says(found[0], Hint.CHOICE) or (not found[0] and not heading[-1].isdigit())


def may_be_title(heading: str) -> bool:
    """Whether a choice's label could be an object's name instead, as `Option 1` and `Rank these [1]` could."""
    parts = bracketed(heading)
    return names_things(heading) or (parts is not None and parts[1].isdecimal())


def is_heading(cell: str) -> bool:
    """Whether the cell is, as a whole, something that people put above a column."""
    if label(cell) is not None and not says(cell, Hint.HALF_NAME):
        return is_choice_label(cell)
    is_other = any(is_just(cell, hint) for hint in (Hint.CHOICE, Hint.SEATS, Hint.SCORE, Hint.GROUP, Hint.PLACED))
    return "\\" in cell or is_other or is_time(cell) or names_things(cell) or ("@" not in cell and names_people(cell))
