"""Two made-up jobs, with the columns that such sheets usually have."""

import random

import xlsxwriter

SUBJECTS = ["Statistics", "Databases", "Graphics", "Logic"]


def _choices(draw, names, count):
    return sorted(names, key=lambda name: draw.random() ** ((1 + names.index(name)) ** 0.7), reverse=True)[:count]


def project_week(pupils=400, courses=25, seed=1):
    """Half of the pupils name a friend of their year, and often share a choice with them. A few did not answer."""
    draw, seats = random.Random(seed), -(-pupils * 5 // (courses * 4))
    spans = [draw.choice([(5, 7), (8, 10), (5, 10), (5, 10), (7, 9)]) for _ in range(courses)]
    offer = {f"Course {number + 1}": span for number, span in enumerate(spans)}
    year = {f"Pupil {number + 1}": draw.randint(5, 10) for number in range(pupils)}
    lists, friend = {}, {}
    for name, own in year.items():
        open_to = [course for course, (low, high) in offer.items() if low <= own <= high or draw.random() < 0.1]
        lists[name] = _choices(draw, open_to, 4)
    for name, own in year.items():
        if draw.random() < 0.5 and (mates := [other for other in year if year[other] == own and other != name]):
            friend[name] = draw.choice(mates)
            if draw.random() < 0.6 and (shared := draw.choice(lists[friend[name]])) not in lists[name]:
                lists[name][draw.randrange(len(lists[name]))] = shared
    answers = [[name, year[name], *(lists[name] + [""] * 4)[:4], friend.get(name, "")] for name in year]
    return {
        "Answers": [
            ["Name", "Year", "Choice 1", "Choice 2", "Choice 3", "Choice 4", "Friend"],
            *answers[: pupils - pupils // 40],
        ],
        "Courses": [
            ["Course", "Room", "Years", "Min", "Max"],
            *(
                [name, f"R{100 + n}", f"{low}-{high}", seats // 2, seats]
                for n, (name, (low, high)) in enumerate(offer.items())
            ),
        ],
        "Class list": [["Name", "Year"], *map(list, year.items())],
    }


def project_round(students=110, supervisors=20, seed=1):
    draw, staff = random.Random(seed), [f"Supervisor {number + 1}" for number in range(supervisors)]
    codes = [f"P{number + 1}" for number in range(3 * supervisors)]
    return {
        "Answers": [
            ["Student ID", "Name", "Modules passed", "Mark", *(f"Choice {turn + 1}" for turn in range(5))],
            *(
                [
                    2470000 + n,
                    f"Student {n + 1}",
                    "; ".join(draw.sample(SUBJECTS, 3)),
                    draw.randint(40, 90),
                    *_choices(draw, codes, 5),
                ]
                for n in range(students)
            ),
        ],
        "Projects": [
            ["Code", "Title", "Supervisor", "Places", "Prerequisites"],
            *(
                [
                    code,
                    f"A study of topic {n + 1}",
                    staff[n % supervisors],
                    draw.randint(2, 3),
                    ", ".join(draw.sample(SUBJECTS, draw.choice([0, 0, 1, 2]))),
                ]
                for n, code in enumerate(codes)
            ),
        ],
        "Supervisors": [["Supervisor", "Min load", "Max load"], *([name, 3, draw.randint(6, 7)] for name in staff)],
    }


def workbook(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
