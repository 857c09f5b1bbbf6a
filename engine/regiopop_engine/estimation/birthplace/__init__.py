"""Annual stocks by place of birth from patchy sources (Kupiszewska & Bijak 2008).

Arrays are [group, sex, single age, region], and the last age is open.
"""
