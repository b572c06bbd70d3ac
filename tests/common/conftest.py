from tests.common.cases import EQUIVALENTS, KINDS, cases


def pytest_generate_tests(metafunc):
    for name, kinds in (("case", KINDS), ("equivalent_case", EQUIVALENTS)):
        if name in metafunc.fixturenames:
            option = metafunc.config.option
            metafunc.parametrize(name, cases(kinds, option.every_case, option.share), ids=str)
